find_package(Boost REQUIRED CONFIG COMPONENTS program_options)
find_package(fmt REQUIRED)
find_package(Threads REQUIRED)

add_executable(splinecast)
splinecast_sources(splinecast . commands)
target_include_directories(splinecast PRIVATE .)
target_compile_definitions(splinecast PRIVATE SPLINECAST_VERSION="${PROJECT_VERSION}")
# The program's own code reads options and prints: optimising it further only slows the build.
target_compile_options(splinecast PRIVATE $<$<CONFIG:Release>:-O1>)
target_link_libraries(splinecast PRIVATE splinecast::jobs Boost::program_options fmt::fmt Threads::Threads)

# The man page and the completion are written by the program, from its option table.
add_custom_command(TARGET splinecast POST_BUILD
  COMMAND splinecast help --format man > splinecast.1
  COMMAND splinecast help --format bash > splinecast.bash
  BYPRODUCTS splinecast.1 splinecast.bash
  VERBATIM)
