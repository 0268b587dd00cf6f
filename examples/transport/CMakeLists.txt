cmake_minimum_required(VERSION 3.20)
project(Transport LANGUAGES Fortran)

find_package(Chem REQUIRED)
find_package(MPI REQUIRED)
find_package(OpenMP REQUIRED)

chem_add_mechanism(urban ../urban/urban.kpp OPENMP)

add_executable(transport grid.f90 advection.f90 scenario.f90 chemistry.f90 transport.f90)
target_link_libraries(transport PRIVATE urban MPI::MPI_Fortran OpenMP::OpenMP_Fortran)
