include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

install(TARGETS iowatt)
install(TARGETS iowatt-simgrid DESTINATION lib/iowatt)  # Where sim/engine/simgrid/platform.cpp looks for it.
set(share ${CMAKE_INSTALL_DATADIR}/iowatt)
install(DIRECTORY scenarios examples DESTINATION ${share} USE_SOURCE_PERMISSIONS)
install(DIRECTORY devices/presets/ DESTINATION ${share}/presets/devices)
install(DIRECTORY energy/presets/ DESTINATION ${share}/presets/hosts)
install(FILES examples/measure_drive.fio DESTINATION ${share})
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR} RENAME copyright)

add_custom_command(OUTPUT iowatt.1 iowatt.bash DEPENDS iowatt
                   COMMAND iowatt manual man -o iowatt.1 COMMAND iowatt manual bash -o iowatt.bash)
add_custom_target(pages ALL DEPENDS iowatt.1 iowatt.bash)
install(FILES ${PROJECT_BINARY_DIR}/iowatt.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${PROJECT_BINARY_DIR}/iowatt.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME iowatt)

# What a plug-in may include. These headers are a promise to users.
foreach(header core/error.h core/node.h core/params.h core/random.h core/request.h core/units.h devices/drive.h
               devices/drive_model.h energy/host_model.h energy/io_cpu_model.h energy/power_curve.h placement/catalog.h
               placement/cluster.h placement/draft.h placement/drive_estimate.h placement/plugin.h placement/policy.h
               placement/ranking_policy.h)
  get_filename_component(folder ${header} DIRECTORY)
  install(FILES ${header} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/iowatt/${folder})
endforeach()
add_library(plugin INTERFACE)
target_compile_features(plugin INTERFACE cxx_std_20)
target_compile_options(plugin INTERFACE -ffp-contract=off)
install(TARGETS plugin EXPORT iowatt INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/iowatt)
set(package ${CMAKE_INSTALL_DATADIR}/cmake/iowatt)
install(EXPORT iowatt NAMESPACE iowatt:: FILE iowatt-config.cmake DESTINATION ${package})
write_basic_package_version_file(iowatt-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/iowatt-config-version.cmake DESTINATION ${package})

# For tools/scripts/wheel.sh. XGBoost is loaded when first used, so auditwheel does not see that the wheel needs it.
option(IOWATT_CARRY_XGBOOST "Install a copy of XGBoost beside the program" OFF)
if(IOWATT_CARRY_XGBOOST)
  find_library(XGBOOST_LIBRARY xgboost REQUIRED)
  file(REAL_PATH ${XGBOOST_LIBRARY} xgboost)
  install(FILES ${xgboost} DESTINATION lib/iowatt RENAME libxgboost.so.0)
  set_target_properties(iowatt PROPERTIES INSTALL_RPATH "$ORIGIN/../lib/iowatt")
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The iowatt project")
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR})
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# XGBoost is loaded when first used, so dpkg-shlibdeps does not see it, nor the rules of time zones.
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libxgboost0, tzdata")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "fio, slurm-client")
include(CPack)
