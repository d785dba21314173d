find_package(rapidcheck REQUIRED)

splinecast_test(properties . splinecast::converters splinecast::occt_bridge rapidcheck)
