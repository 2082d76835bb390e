# Fails if a file under ROOT includes a header from a folder that comes after its own in this list. Linking alone would
# miss types and inline functions. Run with cmake -P.
set(order
    grader/base
    grader/protocol/abi grader/protocol
    grader/core/report grader/core/sandbox grader/core/trace grader/core/lab grader/core/submission grader/core/meter
    grader/core/compile grader/core/run grader/core/judge grader/core
    grader/untrusted/guest/runner grader/untrusted/guest/recorder grader/untrusted/guest grader/untrusted/translate
    grader/untrusted/unpack
    grader/formats
    grader/explain/lab_guess grader/explain/mistakes grader/explain/access_log grader/explain/advice
    grader/explain/layout grader/explain/detectors grader/explain/suspects grader/explain/viewer grader/explain
    grader
    grader/kit
    grader/tools
    server/store server/http server/sheets
    server/batch/download_formats server/batch
    server/course/model server/course/edits server/course/people server/course/submissions server/course/grades
    server/course/admin
    server/lms/protocol server/lms
    server/operations server/queue server/api
    server/web/parts server/web/pages server/web/sign_in server/web
    server
    cli)

file(GLOB_RECURSE files RELATIVE ${ROOT} ${ROOT}/grader/* ${ROOT}/server/* ${ROOT}/cli/*)
list(FILTER files INCLUDE REGEX "\\.(c|h|cpp|hpp)$")
list(FILTER files EXCLUDE REGEX "^grader/kit/files/") # these are built on students' machines
foreach(file IN LISTS files)
  cmake_path(GET file PARENT_PATH folder)
  list(FIND order ${folder} place)
  if(place EQUAL -1)
    message(SEND_ERROR "${file}: give ${folder} its place in cmake/check_includes.cmake.")
    continue()
  endif()
  file(STRINGS ${ROOT}/${file} lines REGEX "^#include \"")
  foreach(line IN LISTS lines)
    string(REGEX REPLACE "^#include \"([^\"]*)\".*" "\\1" header "${line}")
    cmake_path(GET header PARENT_PATH used)
    list(FIND order "${used}" used_place)
    if(used_place EQUAL -1 OR used_place GREATER place)
      message(SEND_ERROR "${file} includes ${header}, but may include only what comes before ${folder}.")
    elseif(used MATCHES "^grader/untrusted" AND NOT folder MATCHES "^grader/untrusted")
      message(SEND_ERROR "${file} includes ${header}, but untrusted code may run only in the sandbox.")
    endif()
  endforeach()
endforeach()
