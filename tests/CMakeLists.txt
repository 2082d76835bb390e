find_package(GTest REQUIRED)
include(GoogleTest)
add_subdirectory(fuzz)
add_compile_options(-O0)

add_library(test_support STATIC)
add_folders(test_support support)
target_link_libraries(test_support PUBLIC server GTest::gmock)
use_precompiled_headers(O0 test_support)
string(REPLACE , + sanitizers "${HEAPGRADE_SANITIZE}")
target_compile_definitions(test_support PUBLIC SOURCE_DIR="${PROJECT_SOURCE_DIR}" BUILD_DIR="${CMAKE_BINARY_DIR}"
                           SANITIZED=$<BOOL:${sanitizers}>)

add_executable(heapgrade-tests)
add_folders(heapgrade-tests grader labs server cli e2e compat)
use_precompiled_headers(O0 heapgrade-tests)
target_link_libraries(heapgrade-tests PRIVATE test_support fuzz_targets GTest::gtest_main)
add_dependencies(heapgrade-tests heapgrade score-alone)

# Every object of the core is linked, so that a call from any of them to an explainer is an error.
add_executable(score-alone grader/alone/main.cpp)
target_link_libraries(score-alone PRIVATE $<LINK_LIBRARY:WHOLE_ARCHIVE,grader_core>)

# The tests in compat are never edited, so that they go on checking what they checked at each release. The headers
# that they name are provided here, under the paths of that time.
foreach(pair grader/compile/compile=grader/core/compile/compile grader/lab/load=grader/core/lab/load
             grader/lab/open=grader/core/lab/open grader/report/json=grader/core/report/json
             grader/submission/archive=grader/core/submission/archive server/federation/jose=server/lms/protocol/jose)
  string(REGEX MATCH "(.*)=(.*)" pair ${pair})
  file(CONFIGURE OUTPUT former_paths/${CMAKE_MATCH_1}.hpp CONTENT "#include \"${CMAKE_MATCH_2}.hpp\"\n")
endforeach()
file(CONFIGURE OUTPUT former_paths/server/course/platforms.hpp
     CONTENT "#include \"server/lms/platforms.hpp\"\nnamespace heapgrade::test { using namespace lms; }\n")
target_include_directories(heapgrade-tests PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/former_paths)
gtest_discover_tests(heapgrade-tests NO_PRETTY_VALUES DISCOVERY_TIMEOUT 60 PROPERTIES TIMEOUT 600)
# The emulator is confined in another way, so hostile code is tried on it even where the kernel has no need of it.
gtest_discover_tests(heapgrade-tests NO_PRETTY_VALUES DISCOVERY_TIMEOUT 60 TEST_PREFIX Emulated. TEST_FILTER Hostile/*:*.NoMemoryIs*
                     PROPERTIES TIMEOUT 600 ENVIRONMENT HEAPGRADE_EMULATE=all)

foreach(name compare scaling diagnosis suspects batch rush soak grades)
  add_executable(bench-${name} bench/${name}.cpp)
  target_link_libraries(bench-${name} PRIVATE test_support)
  use_precompiled_headers(O0 bench-${name})
endforeach()
