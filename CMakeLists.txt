cmake_minimum_required(VERSION 3.21)
project(iowatt VERSION 1.2.0 LANGUAGES C CXX
        DESCRIPTION "Energy and I/O simulator of a cloud data center")

option(IOWATT_TESTS "Build the tests" OFF)
option(IOWATT_WERROR "Treat warnings in the source as errors" OFF)
option(IOWATT_SANITIZE "Build with ASan and UBSan" OFF)
option(IOWATT_SANITIZE_THREADS "Build with ThreadSanitizer" OFF)
option(IOWATT_FUZZ "Link the fuzz targets with libFuzzer; needs Clang" OFF)

include(cmake/compiler.cmake)
include(cmake/dependencies.cmake)
include(cmake/libraries.cmake)

iowatt_library(core PUBLIC fmt::fmt
               PRIVATE PkgConfig::Yaml LibArchive::LibArchive PkgConfig::Unpackers BZip2::BZip2 ${CCTZ_LIBRARY}
                       Boost::filesystem OpenSSL::Crypto)
iowatt_library(devices PUBLIC iowatt_core)
iowatt_library(workloads PUBLIC iowatt_core PRIVATE Boost::headers nlohmann_json::nlohmann_json)
iowatt_library(learn PUBLIC iowatt_core
               PRIVATE Eigen3::Eigen nlohmann_json::nlohmann_json TBB::tbb ${CMAKE_DL_LIBS})
iowatt_library(energy PUBLIC iowatt_devices iowatt_workloads iowatt_learn)
iowatt_library(placement PUBLIC iowatt_energy
               PRIVATE Boost::filesystem nlohmann_json::nlohmann_json ${CMAKE_DL_LIBS})
iowatt_library(sim PUBLIC iowatt_placement
               PRIVATE TBB::tbb Eigen3::Eigen Boost::filesystem nlohmann_json::nlohmann_json ${CMAKE_DL_LIBS})
iowatt_module(iowatt_sim iowatt-simgrid sim/engine/simgrid/simgrid_platform.cpp PkgConfig::SimGrid fmt::fmt)
add_subdirectory(tools)
include(cmake/install.cmake)

if(IOWATT_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
