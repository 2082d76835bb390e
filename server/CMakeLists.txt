add_folder_library(server_sheets sheets grader_core)
# The static library, where there is one, leaves the program nothing more to load when it starts.
find_library(PUGIXML_LIBRARY NAMES libpugixml.a pugixml REQUIRED)
target_link_libraries(server_sheets PRIVATE ${CSV_LIBRARY} ${PUGIXML_LIBRARY})

# The server's time goes on the database and on grading, so light optimisation costs little and builds sooner.
if(NOT CMAKE_BUILD_TYPE AND NOT HEAPGRADE_SANITIZE)
  add_compile_options(-O1 -g0)
endif()

add_folder_library(server_store store grader_base SQLite::SQLite3)
embed_folder(server_store store/sql store sql_files)
add_folder_library(server_http http grader_base spdlog::spdlog Boost::url)
add_folder_library(server_batch batch server_sheets grader yaml-cpp)
add_folder_library(server_course course server_store server_batch grader_tools date::date-tz spdlog::spdlog)
# These read every submission of a class. They are built alone, so that they can be optimised fully.
if(NOT HEAPGRADE_SANITIZE)
  set_source_files_properties(store/sqlite.cpp store/postgres.cpp store/connection.cpp course/grades/grades.cpp
                              course/model/users.cpp PROPERTIES COMPILE_OPTIONS -O2)
endif()
add_folder_library(server_lms lms server_course Boost::url)
target_compile_definitions(server_lms PRIVATE VERSION="${PROJECT_VERSION}")
add_folder_library(server_operations operations server_lms)
add_folder_library(server_queue queue server_course)
add_folder_library(server_api api server_http server_operations)
target_compile_definitions(server_api PRIVATE VERSION="${PROJECT_VERSION}")

add_folder_library(server_web web server_api md4c-html)
# dtl has a const member that assigns. Nothing calls it, but a recent clang refuses it unless it reads it late.
if(CMAKE_CXX_COMPILER_ID STREQUAL Clang)
  set_source_files_properties(web/pages/marked_source.cpp PROPERTIES SKIP_PRECOMPILE_HEADERS ON
                              COMPILE_OPTIONS "-fdelayed-template-parsing;-Wno-delayed-template-parsing-in-cxx20")
endif()
embed_folder(server_web web/files web web_files)
find_path(PRISM_FOLDER prism-core.min.js PATHS /usr/share/nodejs/prismjs/components REQUIRED)
foreach(part core clike c cpp)
  configure_file(${PRISM_FOLDER}/prism-${part}.min.js prism/prism-${part}.min.js COPYONLY)
endforeach()
embed_folder(server_web ${CMAKE_CURRENT_BINARY_DIR}/prism web prism_files)

add_library(server STATIC request_router.cpp service.cpp)
target_link_libraries(server PUBLIC server_web server_queue)
use_precompiled_headers(O2 server)
