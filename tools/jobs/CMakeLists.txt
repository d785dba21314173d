find_package(fmt REQUIRED)

splinecast_library(jobs .)
target_link_libraries(splinecast_jobs
  PUBLIC splinecast::core splinecast::converters splinecast::occt_bridge
  PRIVATE fmt::fmt)
