# core.wasm, which scripts/web puts into the page.

add_executable(core.wasm bridge.c)
target_link_libraries(core.wasm PRIVATE thsmooth_internal)
target_link_options(core.wasm PRIVATE -mexec-model=reactor
    LINKER:--export-dynamic,--strip-all,-z,stack-size=1048576,--stack-first,--max-memory=4294901760)
