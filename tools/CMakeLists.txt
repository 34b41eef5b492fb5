file(GLOB sources CONFIGURE_DEPENDS *.cpp commands/*.cpp report/*.cpp)
add_executable(iowatt ${sources})
target_compile_options(iowatt PRIVATE ${IOWATT_WARNINGS})
target_link_libraries(iowatt PRIVATE iowatt_sim Boost::program_options nlohmann_json::nlohmann_json)
set_target_properties(iowatt PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
set_source_files_properties(${PROJECT_SOURCE_DIR}/core/version.cpp DIRECTORY ${PROJECT_SOURCE_DIR}
                            PROPERTIES COMPILE_DEFINITIONS IOWATT_VERSION="${PROJECT_VERSION}")
