find_package(Boost REQUIRED CONFIG)
find_package(FastFloat REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json 3.9 REQUIRED)
find_package(PNG REQUIRED)
find_package(pugixml REQUIRED)
find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
# The CMake packages of these two fail unless their command-line tools are installed as well.
pkg_check_modules(LIBZIP REQUIRED IMPORTED_TARGET GLOBAL libzip)
pkg_check_modules(LIBLZF REQUIRED IMPORTED_TARGET GLOBAL liblzf)

splinecast_library(converters io text scan geo model plot image report)
# GDAL and LASzip are not linked: they are loaded when a file needs them.
target_link_libraries(splinecast_converters
  PUBLIC splinecast::core
  PRIVATE $<BUILD_INTERFACE:FastFloat::fast_float> $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>
          $<BUILD_INTERFACE:Boost::headers> Threads::Threads
          fmt::fmt PNG::PNG pugixml::pugixml PkgConfig::LIBZIP PkgConfig::LIBLZF ${CMAKE_DL_LIBS})
