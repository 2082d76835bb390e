# Fails if a file in grader/LAYER includes a header from a folder that is not among ALLOWED, which is
# comma-separated. Linking alone would miss types and inline functions. Run with cmake -P.
string(REPLACE , ";" allowed "${ALLOWED}")
file(GLOB_RECURSE files ${GRADER}/${LAYER}/*.[ch] ${GRADER}/${LAYER}/*.[ch]pp)
foreach(file IN LISTS files)
  file(STRINGS ${file} lines REGEX "^#include \"(grader|server|cli)/")
  foreach(line IN LISTS lines)
    string(REGEX REPLACE "^#include \"grader/([a-z]+)[/.].*" "\\1" folder "${line}")
    list(FIND allowed "${folder}" found)
    if(found EQUAL -1)
      message(FATAL_ERROR "${file}: ${line}: grader/${LAYER} may use only ${ALLOWED}")
    endif()
  endforeach()
endforeach()
