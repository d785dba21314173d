set(archive "${PROJECT_BINARY_DIR}/splinecast-blender.zip")
file(GLOB_RECURSE files CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}"
     splinecast/*.py splinecast/*.toml)

add_custom_command(OUTPUT "${archive}"
  COMMAND "${CMAKE_COMMAND}" -E tar cf "${archive}" --format=zip -- ${files}
  DEPENDS ${files}
  WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}"
  COMMENT "Packing the Blender add-on"
  VERBATIM)
add_custom_target(splinecast_blender ALL DEPENDS "${archive}")
