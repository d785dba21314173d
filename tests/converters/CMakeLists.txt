splinecast_test(converters . splinecast::converters)
if(TARGET test_converters)
  target_include_directories(test_converters PRIVATE "${PROJECT_SOURCE_DIR}/converters")
  target_compile_definitions(test_converters PRIVATE
    SPLINECAST_FIXTURES="${CMAKE_CURRENT_SOURCE_DIR}/fixtures")
endif()
