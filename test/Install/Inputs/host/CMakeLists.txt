cmake_minimum_required(VERSION 3.20)
project(Host LANGUAGES ${LANGUAGES})

find_package(Chem 0.1 REQUIRED)
chem_add_mechanism(decay decay.mlir ${ARGUMENTS})

add_executable(host ${SOURCE})
target_link_libraries(host PRIVATE decay)
