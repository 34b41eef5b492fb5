# iowatt_batch_by_folder(TARGET SOURCES...): in a unity build, the sources of a folder such as sim/io, with its
# subfolders, are compiled as one. A new file then changes no other folder's batch.
function(iowatt_batch_by_folder target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
  foreach(source IN LISTS ARGN)
    get_filename_component(folder ${source} DIRECTORY)
    file(RELATIVE_PATH folder ${PROJECT_SOURCE_DIR} ${folder})
    string(REGEX MATCH "^[^/]+(/[^/]+)?" folder ${folder})
    string(MAKE_C_IDENTIFIER ${folder} batch)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${batch})
  endforeach()
endfunction()

# iowatt_library(FOLDER link-arguments...): the static library iowatt_FOLDER, of every source below FOLDER.
# Files in FOLDER/presets are built in as embedded_FOLDER_presets().
function(iowatt_library folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${folder}/*.cpp)
  if(NOT sources)
    set(sources ${PROJECT_BINARY_DIR}/empty.cpp)
    file(CONFIGURE OUTPUT ${sources} CONTENT "")
  endif()
  add_library(iowatt_${folder} STATIC ${sources})
  iowatt_batch_by_folder(iowatt_${folder} ${sources})
  target_include_directories(iowatt_${folder} PUBLIC ${PROJECT_SOURCE_DIR})
  target_compile_options(iowatt_${folder} PRIVATE ${IOWATT_WARNINGS})
  target_link_libraries(iowatt_${folder} ${ARGN})
  file(GLOB presets CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${folder}/presets/*)
  if(presets)
    iowatt_embed(iowatt_${folder} embedded_${folder}_presets ${presets})
  endif()
endfunction()

# iowatt_embed(TARGET FUNCTION FILES...): defines `std::span<const EmbeddedFile> iowatt::FUNCTION()`, so that the
# program needs no files beside it.
function(iowatt_embed target function)
  set(entries "")
  foreach(path IN LISTS ARGN)
    get_filename_component(name ${path} NAME)
    file(READ ${path} text)
    string(APPEND entries "    {\"${name}\", R\"iowatt(${text})iowatt\"sv},\n")
  endforeach()
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${ARGN})
  set(source ${PROJECT_BINARY_DIR}/embedded/${function}.cpp)
  file(WRITE ${source}.new
       "#include \"core/config/embedded.h\"\nusing namespace std::string_view_literals;\nnamespace iowatt {\n"
       "std::span<const EmbeddedFile> ${function}() {\n  static constexpr EmbeddedFile files[] = {\n${entries}  };\n"
       "  return files;\n}\n}\n")
  file(COPY_FILE ${source}.new ${source} ONLY_IF_DIFFERENT)
  target_sources(${target} PRIVATE ${source})
  set_source_files_properties(${source} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
endfunction()

# iowatt_module(TARGET MODULE SOURCE libraries...): takes SOURCE out of TARGET and makes the shared object MODULE.so of
# it, beside the program. Only a process that loads it loads its libraries.
function(iowatt_module target module source)
  get_target_property(sources ${target} SOURCES)
  list(REMOVE_ITEM sources ${PROJECT_SOURCE_DIR}/${source})
  set_target_properties(${target} PROPERTIES SOURCES "${sources}")
  add_library(${module} MODULE ${source})
  set_target_properties(${module} PROPERTIES PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
  target_include_directories(${module} PRIVATE ${PROJECT_SOURCE_DIR})
  target_compile_options(${module} PRIVATE ${IOWATT_WARNINGS})
  target_link_libraries(${module} PRIVATE ${ARGN})
endfunction()
