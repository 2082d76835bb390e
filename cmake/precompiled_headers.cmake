# Parsing the standard library's headers would otherwise cost over a second in each unit. gcc accepts a precompiled header
# only if optimisation is on or off as it was when that was made, so there are two. Other compilers go without.
foreach(level O0 O2)
  file(CONFIGURE OUTPUT headers_${level}.cpp CONTENT "")
  add_library(headers_${level} OBJECT ${CMAKE_CURRENT_BINARY_DIR}/headers_${level}.cpp)
  target_compile_options(headers_${level} PRIVATE -${level} -g1)
  target_link_libraries(headers_${level} PRIVATE fmt::fmt)
  target_precompile_headers(headers_${level} PRIVATE <algorithm> <array> <chrono> <cmath> <filesystem> <fstream>
    <functional> <future> <map> <memory> <mutex> <optional> <ranges> <set> <span> <sstream> <stop_token> <string>
    <thread> <unordered_map> <variant> <vector> <fmt/format.h> <boost/describe/class.hpp> <boost/describe/members.hpp>)
endforeach()

function(use_precompiled_headers level)
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_DISABLE_PRECOMPILE_HEADERS)
    foreach(target IN LISTS ARGN)
      target_precompile_headers(${target} REUSE_FROM headers_${level})
    endforeach()
  endif()
endfunction()
