# OpenCASCADE accepts only an exact version as a request, so none is made.
find_package(OpenCASCADE REQUIRED)
if(OpenCASCADE_VERSION VERSION_LESS 7.6)
  message(FATAL_ERROR "OpenCASCADE ${OpenCASCADE_VERSION} is too old: 7.6 or later is needed")
endif()
if(TARGET TKDESTEP)
  set(exchange_toolkits TKDESTEP TKDEIGES)
else()
  set(exchange_toolkits TKSTEP TKSTEPAttr TKSTEPBase TKIGES)
endif()

splinecast_library(occt_bridge layout shape exchange query)
target_include_directories(splinecast_occt_bridge SYSTEM PRIVATE ${OpenCASCADE_INCLUDE_DIR})
set_source_files_properties(exchange/faults.cpp PROPERTIES
  COMPILE_DEFINITIONS OCC_CONVERT_SIGNALS SKIP_UNITY_BUILD_INCLUSION ON)
# Names and colours do without XCAF, whose visualisation libraries would double the start-up time.
target_link_libraries(splinecast_occt_bridge
  PUBLIC splinecast::core
  PRIVATE ${exchange_toolkits} TKXSBase TKMesh TKShHealing TKTopAlgo TKGeomAlgo TKBRep TKGeomBase
          TKG3d TKG2d TKMath TKernel)
