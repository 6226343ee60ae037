# Gives TARGET a text file's content as the terminated array `const unsigned char NAME[]`.
function(thsmooth_embed target name file)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${file})
    file(READ ${file} hex HEX)
    string(REGEX REPLACE "(..)" "0x\\1," bytes "${hex}")
    file(CONFIGURE OUTPUT embedded/${name}.c CONTENT "const unsigned char ${name}[] = {${bytes} 0};\n")
    target_sources(${target} PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/embedded/${name}.c)
endfunction()
