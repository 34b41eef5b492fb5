# iowatt_library(FOLDER link-arguments...): the static library iowatt_FOLDER, of every source below FOLDER.
# Files in FOLDER/presets are built in as embedded_FOLDER_presets().
function(iowatt_library folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${folder}/*.cpp)
  if(NOT sources)
    set(sources ${PROJECT_BINARY_DIR}/empty.cpp)
    file(CONFIGURE OUTPUT ${sources} CONTENT "")
  endif()
  add_library(iowatt_${folder} STATIC ${sources})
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
       "#include \"core/embedded.h\"\nusing namespace std::string_view_literals;\nnamespace iowatt {\n"
       "std::span<const EmbeddedFile> ${function}() {\n  static constexpr EmbeddedFile files[] = {\n${entries}  };\n"
       "  return files;\n}\n}\n")
  file(COPY_FILE ${source}.new ${source} ONLY_IF_DIFFERENT)
  target_sources(${target} PRIVATE ${source})
  set_source_files_properties(${source} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
endfunction()

# iowatt_module(TARGET FUNCTION SOURCE libraries...): takes SOURCE out of TARGET and makes a shared object of it, whose
# bytes `std::string_view iowatt::FUNCTION()` gives. Only a process that loads it loads its libraries.
function(iowatt_module target function source)
  get_target_property(sources ${target} SOURCES)
  list(REMOVE_ITEM sources ${PROJECT_SOURCE_DIR}/${source})
  set_target_properties(${target} PROPERTIES SOURCES "${sources}")
  add_library(${function} MODULE ${source})
  set_target_properties(${function} PROPERTIES PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/embedded)
  target_include_directories(${function} PRIVATE ${PROJECT_SOURCE_DIR})
  target_compile_options(${function} PRIVATE ${IOWATT_WARNINGS})
  target_link_libraries(${function} PRIVATE ${ARGN})

  set(stem ${PROJECT_BINARY_DIR}/embedded/${function})
  file(CONFIGURE OUTPUT ${stem}.cpp @ONLY CONTENT [=[
#include <string_view>
asm(".pushsection .rodata\n@function@_begin: .incbin \"@stem@.so\"\n@function@_end:\n.popsection");
extern "C" [[gnu::visibility("hidden")]] const char @function@_begin[], @function@_end[];
namespace iowatt {
std::string_view @function@() { return {@function@_begin, @function@_end}; }
}
]=])
  target_sources(${target} PRIVATE ${stem}.cpp)
  add_dependencies(${target} ${function})
  set_source_files_properties(${stem}.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON OBJECT_DEPENDS ${stem}.so)
endfunction()
