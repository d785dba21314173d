find_package(benchmark REQUIRED)
find_package(OpenCASCADE REQUIRED)

# Makes the program bench_<name> from <name>.cpp, linked to the libraries named after it.
function(splinecast_benchmark name)
  add_executable(bench_${name} ${name}.cpp)
  splinecast_sources(bench_${name})
  target_link_libraries(bench_${name} PRIVATE ${ARGN})
endfunction()

splinecast_benchmark(library splinecast::converters PkgConfig::FFTW3 benchmark::benchmark)
splinecast_benchmark(peak splinecast::core benchmark::benchmark_main)
splinecast_benchmark(occt_peer $<IF:$<TARGET_EXISTS:TKDESTEP>,TKDESTEP,TKSTEP>
                     TKXSBase TKTopAlgo TKGeomAlgo TKBRep TKG3d TKMath TKernel)
target_include_directories(bench_occt_peer SYSTEM PRIVATE ${OpenCASCADE_INCLUDE_DIR})
