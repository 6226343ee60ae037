# Heavy libraries are loaded when first needed (src/base/dynlib.h). This gives TARGET the library's headers, and
# its soname in the macro NAME_LIBRARY.
function(thsmooth_load_on_demand target name library header)
    find_path(${name}_INCLUDE_DIR ${header} PATH_SUFFIXES suitesparse REQUIRED)
    find_library(${name}_FILE ${library} REQUIRED)
    execute_process(COMMAND ${CMAKE_OBJDUMP} -p ${${name}_FILE} OUTPUT_VARIABLE headers)
    if(NOT headers MATCHES "SONAME +([^\n]+)")
        message(FATAL_ERROR "${${name}_FILE} is no shared library")
    endif()
    target_include_directories(${target} SYSTEM PRIVATE ${${name}_INCLUDE_DIR})
    target_compile_definitions(${target} PUBLIC ${name}_LIBRARY="${CMAKE_MATCH_1}")
endfunction()
