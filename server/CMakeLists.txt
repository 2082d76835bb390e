# Each folder is a library that links only those below it.
function(server_layer name)
  file(GLOB sources CONFIGURE_DEPENDS ${name}/*.cpp)
  add_library(server_${name} STATIC ${sources})
  target_link_libraries(server_${name} PUBLIC ${ARGN})
endfunction()

server_layer(store grader_base SQLite::SQLite3)
embed_folder(server_store store/sql sql_files)
server_layer(course server_store grader)
server_layer(queue server_course spdlog::spdlog)
server_layer(http grader_base spdlog::spdlog Boost::url nlohmann_json::nlohmann_json)
server_layer(api server_http server_queue)

add_library(server STATIC service.cpp)
target_link_libraries(server PUBLIC server_api)
