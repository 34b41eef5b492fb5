cmake_minimum_required(VERSION 3.21)
project(backwards LANGUAGES CXX)

find_package(iowatt REQUIRED)
add_library(backwards MODULE backwards.cpp)
target_link_libraries(backwards PRIVATE iowatt::plugin)
