#include "geo/raster_formats.hpp"

#include <algorithm>
#include <filesystem>
#include <utility>

#include "io/strings.hpp"

namespace splinecast::reading {
namespace {

using namespace std::string_view_literals;

constexpr auto kBeside = RasterFormat::Links::beside, kAnyPath = RasterFormat::Links::any;

// Raw cells beside a header come last, because their drivers take any file that has one.
constexpr RasterFormat kRasterFormats[]{
    {"GTiff", "GeoTIFF", ".tif .tiff"},
    {"PNG", "PNG", ".png"},
    {"SRTMHGT", "SRTM tile", ".hgt"},
    {"GSBG", "Surfer grid"},
    {"GS7BG", "Surfer grid"},
    {"HFA", "Erdas Imagine raster"},
    {"netCDF", "netCDF grid", ".nc .nc4"},
    {"BAG", "BAG bathymetry", ".bag"},
    {"HDF5", "HDF5 file", ".h5 .hdf5"},
    {"HDF5Image", "HDF5 file"},
    {"HDF4", "HDF4 file", ".hdf"},
    {"HDF4Image", "HDF4 file"},
    {"GPKG", "GeoPackage", ".gpkg", kBeside, "RegisterOGRGeoPackage"},
    {"GRIB", "GRIB grid", ".grb .grb2 .grib2"},
    {"FITS", "FITS image", ".fits"},
    {"AIG", "ArcInfo binary grid", ".adf", kBeside, "GDALRegister_AIGrid"},
    {"DTED", "DTED tile", ".dt0 .dt1 .dt2"},
    {"SDTS", "SDTS DEM", ".ddf"},
    {"JDEM", "Japanese DEM", ".mem"},
    {"USGSDEM", "USGS DEM", ".dem"},
    {"GXF", "GXF grid", ".gxf"},
    {"ZMap", "ZMap grid", ".zmap"},
    {"ISG", "ISG geoid", ".isg"},
    {"SAGA", "SAGA grid", ".sdat"},
    {"RST", "Idrisi raster", ".rst", kBeside, "GDALRegister_IDRISI"},
    {"PCRaster", "PCRaster map"},
    {"RRASTER", "R raster", ".gri"},
    {"RMF", "Panorama matrix", ".mtw .rsw"},
    {"NWT_GRD", "Northwood grid"},
    {"BT", "Binary Terrain grid", ".bt"},
    {"HF2", "HF2 heightfield", ".hf2"},
    {"Leveller", "Leveller heightfield"},
    {"Terragen", "Terragen heightfield", ".ter"},
    {"SIGDEM", "SIGDEM grid", ".sigdem"},
    {"BLX", "Magellan topo grid", ".blx .xlb"},
    {"ACE2", "ACE2 tile", ".ace2"},
    {"BYN", "BYN geoid", ".byn"},
    {"GTX", "GTX grid", ".gtx"},
    {"NGSGEOID", "NGS geoid"},
    {"GSC", "GSC Geogrid"},
    {"ELAS", "ELAS raster"},
    {"LAN", "Erdas LAN raster", ".lan"},
    {"KRO", "KRO picture", ".kro"},
    {"JPEG", "JPEG", ".jpg .jpeg"},
    {"JP2OpenJPEG", "JPEG 2000", ".jp2 .j2k"},
    {"WEBP", "WebP", ".webp"},
    {"BMP", "BMP", ".bmp"},
    {"GIF", "GIF", ".gif"},
    {"PNM", "binary PNM picture", ".pgm .ppm .pnm"},
    {"SGI", "SGI picture"},
    {"TGA", "TGA picture", ".tga"},
    {"NITF", "NITF image", ".ntf", kAnyPath},
    {"PCIDSK", "PCIDSK raster", ".pix", kAnyPath},
    {"ILWIS", "ILWIS map", ".mpr .mpl", kAnyPath},
    {"ERS", "ER Mapper raster", ".ers", kAnyPath},
    {"ISIS3", "ISIS cube", ".cub", kAnyPath},
    {"ISIS2", "ISIS cube", "", kAnyPath},
    {"PDS", "PDS image", ".lbl", kAnyPath},
    {"PDS4", "PDS4 image", "", kAnyPath},
    {"VICAR", "VICAR image", ".vic", kAnyPath},
    {"PAux", "PCI raw raster", "", kAnyPath},
    {"ROI_PAC", "ROI_PAC raster", "", kBeside, "GDALRegister_ROIPAC"},
    {"GenBin", "raw raster"},
    {"ENVI", "ENVI raster"},
    {"EHdr", "ESRI raw raster", ".bil .bip .bsq .flt"},
    {"ISCE", "ISCE raster"},
};

constexpr std::pair<std::string_view, std::string_view> kRasterSignatures[]{
    {"II*\0"sv, "GTiff"},      {"MM\0*"sv, "GTiff"},       {"II+\0"sv, "GTiff"},
    {"MM\0+"sv, "GTiff"},      {"\x89PNG", "PNG"},         {"DSBB", "GSBG"},
    {"DSRB", "GS7BG"},         {"CDF\x01", "netCDF"},      {"CDF\x02", "netCDF"},
    {"\x89HDF", "HDF5"},       {"EHFA_HEADER_TAG", "HFA"}, {"UHL1", "DTED"},
    {"HEAD74", "LAN"},         {"SIMPLE  =", "FITS"},      {"DatasetHeader", "ERS"},
    {"PDS_VERSION_ID", "PDS"}, {"LBLSIZE=", "VICAR"},      {"[Ilwis]", "ILWIS"},
};

/// The driver for a raster that is text, and so could pass for a table.
std::string_view text_raster_driver(std::string_view head) {
  // A USGS DEM's first record has fixed columns: the pattern, the reference system, and then its
  // parameters in Fortran's double precision.
  if (head.size() > 200 && io::is_one_of(head.substr(150, 6), {"     1", "     4"}) &&
      io::is_one_of(head.substr(156, 6), {"     0", "     1", "     2", "     3", " -9999"}) &&
      std::ranges::none_of(head.substr(0, 200), io::is_line_end)) {
    return "USGSDEM";
  }
  if (io::contains(head, "#POINTS") && io::contains(head, "#ROWS")) return "GXF";
  if (io::contains(head, "begin_of_head") && io::contains(head, "nrows")) return "ISG";
  if (io::contains(head, "Object = IsisCube")) return "ISIS3";
  if (io::contains(head, "<Product_Observational")) return "PDS4";
  if (head.starts_with("[general]") && io::contains(head, "[georeference]")) return "RRASTER";
  std::string_view line = "!";
  while (line.starts_with('!')) line = io::take_line(head);
  return line.starts_with('@') && io::contains(line, "GRID") ? "ZMap" : "";
}

/// Small whole numbers in two bytes each look like UTF-16, so the header beside them has to tell.
bool is_raw_with_header(const io::InputFile& file) {
  const std::string_view head = file.head();
  if (!io::contains(head, "\0"sv) || io::is_one_of(head.substr(0, 2), {"\xFF\xFE", "\xFE\xFF"}))
    return false;
  std::error_code error;
  return std::filesystem::exists(std::filesystem::path(file.name()).replace_extension(".hdr"),
                                 error) ||
         std::filesystem::exists(file.name() + ".hdr", error);
}

}  // namespace

std::span<const RasterFormat> raster_formats() { return kRasterFormats; }

const RasterFormat* raster_format_of_driver(std::string_view driver) {
  const auto* found = std::ranges::find_if(
      kRasterFormats, [&](const RasterFormat& format) { return format.driver == driver; });
  return found == std::end(kRasterFormats) ? nullptr : found;
}

const RasterFormat* evident_raster_format(const io::InputFile& file) {
  for (const auto& [signature, driver] : kRasterSignatures) {
    if (file.head().starts_with(signature)) return raster_format_of_driver(driver);
  }
  if (const RasterFormat* format = raster_format_of_driver(text_raster_driver(file.head())))
    return format;
  for (const RasterFormat& format : kRasterFormats) {
    if (file.has_extension(format.extensions)) return &format;
  }
  return is_raw_with_header(file) ? raster_format_of_driver("GenBin") : nullptr;
}

}  // namespace splinecast::reading
