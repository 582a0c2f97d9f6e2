cmake_minimum_required(VERSION 3.21)
project(tb2lp LANGUAGES CXX)

if(NOT CMAKE_SYSTEM_NAME STREQUAL "Linux")
  message(FATAL_ERROR "tb2lp runs on Linux only: it extends the Linux wheels of pytoulbar2.")
endif()

option(TB2LP_TESTING "Add cpp/testing: fault injection, and probes for the tests" OFF)
option(TB2LP_SANITIZE "Build with AddressSanitizer and UBSan" OFF)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)

execute_process(
  COMMAND "${Python_EXECUTABLE}" -c "import highsbox; print(highsbox.highs_dist_dir(), end='')"
  OUTPUT_VARIABLE HIGHS_DIR COMMAND_ERROR_IS_FATAL ANY)
find_library(HIGHS_LIBRARY highs PATHS "${HIGHS_DIR}/lib" "${HIGHS_DIR}/lib64" NO_DEFAULT_PATH REQUIRED)

# Only its header is used here. The library is loaded when a search first needs it.
execute_process(
  COMMAND "${Python_EXECUTABLE}" -c "import clingo; print(clingo.__path__[0], end='')"
  OUTPUT_VARIABLE CLINGO_DIR COMMAND_ERROR_IS_FATAL ANY)

file(GLOB_RECURSE SOURCES CONFIGURE_DEPENDS cpp/*.cpp)
if(TB2LP_TESTING)
  add_compile_definitions(TB2LP_TESTING)
else()
  list(FILTER SOURCES EXCLUDE REGEX "cpp/testing/[^/]*$")
endif()
pybind11_add_module(_core NO_EXTRAS ${SOURCES})
target_include_directories(_core PRIVATE cpp)
target_include_directories(_core SYSTEM PRIVATE "${HIGHS_DIR}/include/highs" "${CLINGO_DIR}")
target_link_libraries(_core PRIVATE "${HIGHS_LIBRARY}" ${CMAKE_DL_LIBS})
target_compile_options(_core PRIVATE -Wall -Wextra -fno-math-errno -fno-trapping-math)
# Parsing the standard library takes most of a small file's time.
set_target_properties(_core PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 12)

# highsbox is built with the old std::string and pytoulbar2 with the new one. Only these two files see
# HiGHS's headers, and no string crosses their interfaces.
set_source_files_properties(cpp/lp/highs_lu.cpp cpp/lp/highs_solver.cpp
  PROPERTIES COMPILE_DEFINITIONS _GLIBCXX_USE_CXX11_ABI=0)

if(TB2LP_SANITIZE)
  target_compile_options(_core PRIVATE -fsanitize=address,undefined -fno-sanitize-recover=all -g1 -O1)
  target_link_options(_core PRIVATE -fsanitize=address,undefined)
endif()

install(TARGETS _core LIBRARY DESTINATION tb2lp)
