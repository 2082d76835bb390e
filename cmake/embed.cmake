# Builds text files into the program: writes OUTPUT, which defines heapgrade::AREA::FUNCTION(), a FileSet of
# everything under FOLDER. Run with cmake -P.
file(GLOB_RECURSE names RELATIVE ${FOLDER} ${FOLDER}/*)
set(code "#include \"grader/base/files.hpp\"\n\nnamespace heapgrade::${AREA} {\nconst FileSet& ${FUNCTION}() {\n")
string(APPEND code "  static const FileSet files{\n")
foreach(name IN LISTS names)
  file(READ ${FOLDER}/${name} content)
  string(APPEND code "    {\"${name}\", R\"embedded(${content})embedded\"},\n")
endforeach()
file(WRITE ${OUTPUT} "${code}  };\n  return files;\n}\n}\n")
