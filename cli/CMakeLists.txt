file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(heapgrade ${sources})
target_link_libraries(heapgrade PRIVATE server CLI11::CLI11 nlohmann_json::nlohmann_json)
add_dependencies(heapgrade check_includes)
# The command line is parsed once, so its heavy templates are not worth optimising.
target_compile_options(heapgrade PRIVATE -O0)
use_precompiled_headers(O0 heapgrade)
target_compile_definitions(heapgrade PRIVATE VERSION="${PROJECT_VERSION}")
# This only saves time later, so it may fail where the build machine has no sandbox.
add_custom_command(TARGET heapgrade POST_BUILD COMMAND heapgrade lab prepare || true)
