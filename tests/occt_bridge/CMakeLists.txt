find_package(OpenCASCADE REQUIRED)
if(TARGET TKDESTEP)
  set(step_toolkit TKDESTEP)
else()
  set(step_toolkit TKSTEP)
endif()

splinecast_test(occt_bridge . splinecast::occt_bridge
  ${step_toolkit} TKXSBase TKPrim TKTopAlgo TKBRep TKG3d TKMath TKernel)
target_include_directories(test_occt_bridge SYSTEM PRIVATE ${OpenCASCADE_INCLUDE_DIR})
