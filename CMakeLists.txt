cmake_minimum_required(VERSION 3.25)
project(heapgrade VERSION 0.1.0 LANGUAGES C CXX)

set(CMAKE_C_STANDARD 17)
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR})
option(CMAKE_UNITY_BUILD "Compile several files as one" ON)
if(NOT CMAKE_BUILD_TYPE)
  add_compile_options(-O2 -g1)
endif()

find_program(CCACHE ccache)
if(CCACHE)
  set(CMAKE_C_COMPILER_LAUNCHER ${CCACHE})
  # ccache needs these settings in order to keep what was built with a precompiled header.
  set(CMAKE_CXX_COMPILER_LAUNCHER env CCACHE_SLOPPINESS=pch_defines,time_macros,include_file_mtime,include_file_ctime ${CCACHE})
endif()

# A warning is an error with the compilers that are tested. With any other it must not stop a user's build.
if(CMAKE_CXX_COMPILER_VERSION MATCHES "^(12|14|22)\\.")
  set(strictness -Werror)
endif()
# Designated initialisers leave members at their defaults on purpose.
add_compile_options(-Wall -Wextra ${strictness} -Wno-missing-field-initializers)
# The C shares a process with students' code, or a filter. Ubuntu's defaults would change the calls that it makes.
add_compile_options("$<$<COMPILE_LANGUAGE:C>:-U_FORTIFY_SOURCE;-fno-stack-protector;-fcf-protection=none>")
# gcc would otherwise spend a tenth of the build collecting its own garbage.
add_compile_options("$<$<COMPILE_LANG_AND_ID:CXX,GNU>:--param=ggc-min-heapsize=524288>")
add_compile_definitions(_GNU_SOURCE _FILE_OFFSET_BITS=64)
include_directories(${PROJECT_SOURCE_DIR})

# Only the C++ is sanitised. The C runs in the sandbox, which no sanitiser's runtime could.
set(HEAPGRADE_SANITIZE "" CACHE STRING "What to pass to -fsanitize=")
if(HEAPGRADE_SANITIZE)
  add_compile_options("$<$<COMPILE_LANGUAGE:CXX>:-fsanitize=${HEAPGRADE_SANITIZE};-fno-sanitize-recover=all;-O1>"
                      -D_GLIBCXX_ASSERTIONS -Wno-deprecated-declarations)
  add_link_options($<$<LINK_LANGUAGE:CXX>:-fsanitize=${HEAPGRADE_SANITIZE}>)
endif()

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(Boost 1.81 REQUIRED CONFIG COMPONENTS url)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(spdlog REQUIRED)
find_package(SQLite3 REQUIRED)
find_package(CLI11 REQUIRED)
find_package(date REQUIRED)
find_package(yaml-cpp REQUIRED)
find_package(zydis 4 REQUIRED)
find_library(CSV_LIBRARY csv REQUIRED)
# These are loaded when they are first used, so only their headers are needed here.
pkg_check_modules(LATE_LIBS REQUIRED cjose libarchive libcurl libpq)
include_directories(SYSTEM ${LATE_LIBS_INCLUDE_DIRS})
pkg_check_modules(GRADER_LIBS REQUIRED IMPORTED_TARGET libelf libseccomp libsodium tomlplusplus zlib)

include(cmake/add_folders.cmake)
include(cmake/embed_folder.cmake)
include(cmake/precompiled_headers.cmake)

add_custom_target(check_includes COMMAND ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR}
                                         -P ${PROJECT_SOURCE_DIR}/cmake/check_includes.cmake)

# Dependencies point one way: cli -> server -> grader.
add_subdirectory(grader)
add_subdirectory(server)
add_subdirectory(cli)
include(cmake/package.cmake)

option(HEAPGRADE_TESTS "Define the test targets" OFF)
if(HEAPGRADE_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
