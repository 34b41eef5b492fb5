find_package(doctest REQUIRED)
find_package(rapidcheck REQUIRED)

file(GLOB support CONFIGURE_DEPENDS support/*.cpp)
add_library(test_support STATIC ${support})
target_link_libraries(test_support PUBLIC iowatt_core doctest::doctest rapidcheck nlohmann_json::nlohmann_json)
target_compile_options(test_support PUBLIC -O0)
target_compile_definitions(test_support PUBLIC DOCTEST_CONFIG_SUPER_FAST_ASSERTS)

set(environment IOWATT=$<TARGET_FILE:iowatt> IOWATT_SOURCE=${PROJECT_SOURCE_DIR} IOWATT_BUILD=${PROJECT_BINARY_DIR}
                PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}/support:${PROJECT_SOURCE_DIR}/tools/python)

# The C++ tests of a folder are one program, FOLDER_tests.
foreach(folder core devices workloads learn energy placement sim)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*_test.cpp)
  if(sources)
    add_executable(${folder}_tests ${sources})
    target_link_libraries(${folder}_tests PRIVATE iowatt_${folder} test_support)
    add_test(NAME ${folder} COMMAND ${folder}_tests)
    set_tests_properties(${folder} PROPERTIES ENVIRONMENT "${environment}")
  endif()
endforeach()

foreach(reference simgrid_reference simgrid_flows)
  add_executable(${reference} sim/engine/${reference}.cpp)
  target_link_libraries(${reference} PRIVATE PkgConfig::SimGrid)
  target_compile_options(${reference} PRIVATE -O0)
endforeach()

# Under libFuzzer this searches for faults; in any other build it replays the cases that are kept.
add_executable(fuzz_parsers fuzz/targets.cpp)
target_link_libraries(fuzz_parsers PRIVATE iowatt_sim)
if(IOWATT_FUZZ)
  target_sources(fuzz_parsers PRIVATE fuzz/search.cpp)
  target_link_options(fuzz_parsers PRIVATE -fsanitize=fuzzer)
else()
  target_sources(fuzz_parsers PRIVATE fuzz/replay.cpp)
  target_link_libraries(fuzz_parsers PRIVATE test_support)
  add_test(NAME fuzz_cases COMMAND fuzz_parsers WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/fuzz/cases)
endif()

# Built elsewhere. This puts them before the linter.
add_library(linted_only OBJECT EXCLUDE_FROM_ALL fuzz/search.cpp ../examples/plugin/best_fit.cpp)
target_link_libraries(linted_only PRIVATE iowatt_core)
set_target_properties(linted_only PROPERTIES UNITY_BUILD OFF)

# Each test_*.py drives the real program. Debian's Python is the one that sees Debian's modules.
find_program(PYTHON python3 HINTS /usr/bin REQUIRED)
file(GLOB_RECURSE scripts CONFIGURE_DEPENDS test_*.py)
foreach(script IN LISTS scripts)
  get_filename_component(name ${script} NAME_WE)
  get_filename_component(folder ${script} DIRECTORY)
  # The package's tests need PyPI's modules, which tools/scripts/python_env.sh installs.
  set(python ${PYTHON})
  if(folder MATCHES "/tests/tools/python$")
    set(python ${PROJECT_SOURCE_DIR}/build/venv/bin/python)
  endif()
  add_test(NAME ${name} COMMAND ${python} -B -m unittest -v ${name} WORKING_DIRECTORY ${folder})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${environment}")
endforeach()
