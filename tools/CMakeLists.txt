file(GLOB_RECURSE sources CONFIGURE_DEPENDS cli/*.cpp manual/*.cpp report/*.cpp)
add_executable(iowatt ${sources})
iowatt_batch_by_folder(iowatt ${sources})
add_dependencies(iowatt iowatt-simgrid)
target_compile_options(iowatt PRIVATE ${IOWATT_WARNINGS})
target_link_libraries(iowatt PRIVATE iowatt_sim Boost::program_options nlohmann_json::nlohmann_json)
set_target_properties(iowatt PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
                                        ENABLE_EXPORTS ON)  # Plug-ins call into the program.
set_source_files_properties(${PROJECT_SOURCE_DIR}/core/version.cpp DIRECTORY ${PROJECT_SOURCE_DIR}
                            PROPERTIES COMPILE_DEFINITIONS IOWATT_VERSION="${PROJECT_VERSION}")
if(NOT CMAKE_UNITY_BUILD)
  target_compile_options(iowatt PRIVATE -O0)  # No hot loop is here, and it halves a developer's rebuild.
endif()

include(report/vega.cmake)
iowatt_embed(iowatt embedded_report_files report/page.html report/page.css report/page.js report/charts.js
             report/why.js ${vega_bundle})
iowatt_embed(iowatt embedded_starter cli/starter.yaml)
