add_folder_library(grader_base base fmt::fmt Boost::headers Threads::Threads PkgConfig::GRADER_LIBS
                   nlohmann_json::nlohmann_json)
add_folder_library(grader_core core grader_base)
add_library(grader_protocol STATIC protocol/pattern.c)
target_link_libraries(grader_core PUBLIC grader_protocol)
add_folder_library(grader_translate untrusted/translate grader_core Zydis::Zydis)
add_folder_library(grader_unpack untrusted/unpack grader_core)
add_folder_library(grader_formats formats grader_core)
add_folder_library(grader_explain explain grader_core)
add_library(grader STATIC grade.cpp)
target_link_libraries(grader PUBLIC grader_explain grader_formats)
use_precompiled_headers(O2 grader)
add_folder_library(grader_kit kit grader_core)
embed_folder(grader_kit kit/files kit kit_files)
add_folder_library(grader_tools tools grader grader_kit)
# What the sandboxed programs need beyond the C and C++ libraries, for an exported autograder to take along.
set_property(SOURCE tools/exports.cpp PROPERTY COMPILE_DEFINITIONS
             HELPER_LIBRARIES="$<TARGET_SONAME_FILE:Zydis::Zydis>"$<COMMA>"$<TARGET_SONAME_FILE:fmt::fmt>")

# The programs that run in the sandbox. They run as an unprivileged user, whatever the builder's umask.
function(sandboxed_program name)
  add_executable(${name} ${ARGN})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/helpers UNITY_BUILD OFF)
  add_custom_command(TARGET ${name} POST_BUILD COMMAND chmod 755 $<TARGET_FILE:${name}>)
  add_dependencies(grader ${name})
endfunction()

sandboxed_program(heapgrade-confine core/sandbox/confine.c)
target_link_options(heapgrade-confine PRIVATE -static)

sandboxed_program(heapgrade-guard core/sandbox/guard.c)
target_link_options(heapgrade-guard PRIVATE -static)

# A C++ helper, made from the library of its folder. No sanitiser's runtime can start in the sandbox, so a sanitised
# build compiles plain copies of that folder, of base, and of the parts of the core that are listed.
function(untrusted_program name)
  set(program heapgrade-${name})
  sandboxed_program(${program} untrusted/${name}/main.cpp)
  target_link_options(${program} PRIVATE -Wl,--as-needed)
  if(NOT HEAPGRADE_SANITIZE)
    target_link_libraries(${program} PRIVATE grader_${name})
    return()
  endif()
  file(GLOB plain_sources CONFIGURE_DEPENDS base/*.cpp untrusted/${name}/*.cpp ${ARGN})
  target_sources(${program} PRIVATE ${plain_sources})
  target_compile_options(${program} PRIVATE -fno-sanitize=all)
  target_link_options(${program} PRIVATE -fno-sanitize=all)
  target_link_libraries(${program} PRIVATE Zydis::Zydis $<TARGET_PROPERTY:grader_base,LINK_LIBRARIES>)
endfunction()

untrusted_program(translate core/meter/*.cpp)
untrusted_program(unpack core/compile/elf.cpp core/submission/file_kind.cpp core/submission/links.cpp)

file(GLOB runner_sources CONFIGURE_DEPENDS untrusted/guest/runner/*.c)
foreach(bits 32 64)
  sandboxed_program(heapgrade-runner-${bits} ${runner_sources} protocol/pattern.c untrusted/guest/charged_libc.c)
  target_compile_definitions(heapgrade-runner-${bits} PRIVATE HG_IN_RUNNER)
  target_compile_options(heapgrade-runner-${bits} PRIVATE -m${bits} -msse2 -fvisibility=hidden -fno-builtin-malloc)
  target_link_options(heapgrade-runner-${bits} PRIVATE -m${bits} -rdynamic -static-libgcc -Wl,-z,now)

  # An object file, which the grader links into metered plugins.
  add_library(charged-libc-${bits} OBJECT untrusted/guest/charged_libc.c)
  set_target_properties(charged-libc-${bits} PROPERTIES UNITY_BUILD OFF)
  target_compile_options(charged-libc-${bits} PRIVATE -m${bits} -g0 -fPIC -fvisibility=hidden -fno-builtin)
  set(object ${CMAKE_BINARY_DIR}/helpers/charged-libc-${bits}.o)
  add_custom_command(OUTPUT ${object} COMMAND ${CMAKE_COMMAND} -E copy $<TARGET_OBJECTS:charged-libc-${bits}> ${object}
                     DEPENDS charged-libc-${bits} $<TARGET_OBJECTS:charged-libc-${bits}>)
  add_custom_target(charged-libc-${bits}-copy DEPENDS ${object})
  add_dependencies(grader charged-libc-${bits}-copy)
endforeach()

add_library(heapgrade-recorder MODULE untrusted/guest/recorder/recorder.c)
set_target_properties(heapgrade-recorder PROPERTIES PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/helpers)
add_dependencies(grader heapgrade-recorder)

file(CREATE_LINK ${PROJECT_SOURCE_DIR}/allocators ${CMAKE_BINARY_DIR}/labs SYMBOLIC)
