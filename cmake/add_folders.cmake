# Gives `target` the .cpp files in and under each folder that follows, other than a program's main.cpp.
#
# A folder's files are compiled together, up to ten at a time, which halves a first build. So no two files of one
# folder may give one private name to different things.
function(add_folders target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
  foreach(top IN LISTS ARGN)
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${top}/*.cpp)
    list(FILTER sources EXCLUDE REGEX "/main.cpp$")
    target_sources(${target} PRIVATE ${sources})
    foreach(source IN LISTS sources)
      cmake_path(GET source PARENT_PATH folder)
      string(MAKE_C_IDENTIFIER "${folder}" folder)
      math(EXPR batch "(0${count_in_${folder}}) / 10")
      math(EXPR count_in_${folder} "0${count_in_${folder}} + 1")
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${folder}_${batch})
    endforeach()
  endforeach()
endfunction()

# A static library of one folder, which links the libraries that follow.
function(add_folder_library name folder)
  add_library(${name} STATIC)
  add_folders(${name} ${folder})
  target_link_libraries(${name} PUBLIC ${ARGN})
  use_precompiled_headers(O2 ${name})
endfunction()
