cmake_minimum_required(VERSION 3.18)
project(read_meter C)

find_path(MODBUS_INCLUDE modbus.h PATH_SUFFIXES modbus REQUIRED)
find_library(MODBUS_LIBRARY modbus REQUIRED)
add_executable(read_meter read_meter.c)
target_include_directories(read_meter PRIVATE ${MODBUS_INCLUDE})
target_link_libraries(read_meter PRIVATE ${MODBUS_LIBRARY})

enable_testing()
find_program(METERSIM metersim REQUIRED)
set(master $<TARGET_FILE:read_meter> {host} {port})

add_test(NAME conduct COMMAND ${METERSIM} run ohr-d23 --strict --expect-read voltage_c -- ${master})

add_test(NAME scaling COMMAND ${METERSIM} run ohr-d23 --quiet --set voltage_a=231.4 -- ${master})
set_tests_properties(scaling PROPERTIES PASS_REGULAR_EXPRESSION "voltage_a 231\\.40")

add_test(NAME gauntlet COMMAND ${METERSIM} gauntlet ohr-d23 --junit gauntlet.xml -- ${master})
