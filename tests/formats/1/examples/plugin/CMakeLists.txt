cmake_minimum_required(VERSION 3.21)
project(best_fit LANGUAGES CXX)

find_package(iowatt REQUIRED)
add_library(best_fit MODULE best_fit.cpp)
target_link_libraries(best_fit PRIVATE iowatt::plugin)
