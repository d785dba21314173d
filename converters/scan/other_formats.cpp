#include "scan/other_formats.hpp"

#include <fmt/core.h>

namespace splinecast::reading {
namespace {

using namespace std::string_view_literals;

struct OtherFormat {
  const char* name;
  /// How such a file starts, with bars between the choices.
  std::string_view signatures;
  /// With spaces between them.
  std::string_view extensions;
  const char* advice;
};

constexpr const char* kExportSurface =
    "splinecast reads its export as X3P, as SDF (ISO 25178) or as a text matrix, from the "
    "instrument's program or from Gwyddion";
constexpr const char* kExportCloud = "splinecast reads its export as E57, PTX, LAS or PLY";
constexpr const char* kExportMesh = "splinecast reads its export as PLY, STL, OBJ or OFF";
constexpr const char* kExportRaster = "convert it to GeoTIFF with gdal_translate";
constexpr const char* kExportTable = "save its numbers as CSV, or as a NumPy .npy array";

constexpr OtherFormat kAutoCad{"an AutoCAD drawing", "AC10|AutoCAD Binary DXF", ".dxf .dwg",
                               "export its points as CSV, or its geometry as STEP"};

constexpr OtherFormat kOtherFormats[]{
    {"a Zygo MetroPro file", "\x88\x1B\x03|Zygo ASCII Data|Zygo XYZ Data", "", kExportSurface},
    {"a Zygo Mx file", "", ".datx", kExportSurface},
    {"a Bruker (Wyko) OPD file", "\x01\0Directory|Wyko ASCII Data"sv, ".opd", kExportSurface},
    {"a Bruker (Dektak, Contour) OPDx file", "VCA DATA", ".opdx", kExportSurface},
    {"a Bruker NanoScope file", "\\*File list|\\*EC File list|?*File list|\\*Force file list", "",
     kExportSurface},
    {"a Keyence file", "VK3_|VK4_|VK6|VK7|KPK0|KPK1", ".vk3 .vk4 .vk6 .vk7 .zon .cag",
     kExportSurface},
    {"a Sensofar file", "", ".plu .plux", kExportSurface},
    {"a Digital Surf (Mountains) file", "DIGITAL SURF|DSCOMPRESSED", ".sur .mnt", kExportSurface},
    {"an Alicona file", "AliconaImaging", ".al3d", kExportSurface},
    {"an Olympus LEXT file", "OLYMPUSRAWFORMAT", ".lext .ols .oir .poir", kExportSurface},
    {"an FRT MicroProf file", "FRTM_", ".frt", kExportSurface},
    {"a NanoFocus file", "", ".nms", kExportSurface},
    {"a KLA Zeta file", "Zeta-Instruments", ".zmg", kExportSurface},
    {"a TrueMap or Ambios file", "Binary TrueMap", ".tmd", kExportSurface},
    {"a Zeiss microscope file", "ZISRAWFILE", ".czi .lsm", kExportSurface},
    {"a Gwyddion file", "GWYO|GWYP|Gwyddion Simple Field|Gwyddion XYZ Field", ".gwy .gsf",
     kExportSurface},
    {"an Image Metrology BCR file", "fileformat = bcr", ".bcrf", kExportSurface},
    {"an Asylum Research (Igor) wave", "", ".ibw", kExportSurface},
    {"a JPK file", "", ".jpk .jpk-qi-image", kExportSurface},
    {"a Nanonis file", ":NANONIS_VERSION:", ".sxm", kExportSurface},
    {"a Nanosurf file", "[DataSet]", ".nid .ezd", kExportSurface},
    {"an NT-MDT file", "\x01\xB0\x93\xFF", ".mdt", kExportSurface},
    {"a WSxM file", "WSxM file copyright", "", kExportSurface},
    {"a probe microscope's file", "ISO/TC 201 SPM", ".spm", kExportSurface},
    {"a FARO scan", "", ".fls .fws", kExportCloud},
    {"a Leica scan", "PTG\0"sv, ".ptg .lgs .lgsx .blk", kExportCloud},
    {"a RIEGL scan", "", ".rxp .rdbx", kExportCloud},
    {"a Z+F scan", "", ".zfs", kExportCloud},
    {"a Trimble scan", "", ".tzf", kExportCloud},
    {"an Autodesk ReCap file", "", ".rcs .rcp", kExportCloud},
    {"a CloudCompare file", "CCB2", "", kExportCloud},
    {"a GOM (Zeiss Inspect) mesh", "%GOM-3DH", ".g3d", kExportMesh},
    {"a VTK file", "# vtk DataFile|<VTKFile", ".vtk .vtp .vtu .vts", kExportMesh},
    {"a finite-element mesh", "$MeshFormat|MeshVersionFormatted|*Heading|*HEADING|*Node|*NODE",
     ".msh .bdf .nas .unv .su2 .cgns", kExportMesh},
    {"a 3-D scene", "glTF|#VRML|#Inventor|Kaydara FBX|BLENDER-v",
     ".glb .gltf .wrl .x3d .fbx .dae .3ds .3mf .blend .usdz", kExportMesh},
    {"a GOCAD file", "GOCAD ", "", kExportMesh},
    {"a GNU triangulated surface", "", ".gts", kExportMesh},
    kAutoCad,
    {"a virtual raster, which may name URLs and scripts", "<VRTDataset", ".vrt", kExportRaster},
    {"the description of a web service", "<GDAL_W|<WCS_GDAL", "", kExportRaster},
    {"a raster's header", "ENVI\n|ENVI\r", ".hdr .sgrd .rdc .prj .tfw",
     "name the file beside it that holds the cells"},
    {"a shapefile", "\0\0\x27\x0A"sv, ".shp", "convert its points to CSV with ogr2ogr"},
    {"a NRRD file", "NRRD000", ".nrrd", kExportTable},
    {"a Matrix Market file", "%%MatrixMarket", ".mtx", kExportTable},
    {"a MATLAB file", "MATLAB 5.0|MATLAB 7.3", "", kExportTable},
    {"a spreadsheet or a document", "\xD0\xCF\x11\xE0", ".xls .xlsx .ods", "save the sheet as CSV"},
    {"a NumPy archive", "", ".npz", "save one of its arrays with numpy.save"},
    {"a PDF document", "%PDF-", "", kExportTable},
    {"compressed", "\x1F\x8B", "", "unpack it with gunzip"},
    {"compressed",
     "BZh9|\xFD"
     "7zXZ|\x28\xB5\x2F\xFD|7z\xBC\xAF|Rar!",
     "", "unpack it first"},
    {"a Git LFS pointer", "version https://git-lfs", "", "fetch the file with git lfs pull"},
};

/// Other formats are built on these, so an extension is asked first.
constexpr std::pair<std::string_view, const char*> kContainers[]{
    {"PK\x03\x04", "is a zip archive or a spreadsheet; unpack it, or save the sheet as CSV"},
    {"DBRep_DrawableShape", "is a BREP model, not a scan"},
    {"CASCADE Topology", "is a BREP model, not a scan"},
    {"{\"", "is JSON, not a scan"},
    {"<?xml", "is XML, not a scan"},
};

/// The readers that go by a signature, and the extensions that promise it.
constexpr std::pair<std::string_view, const char*> kSignedFormats[]{
    {".ply", "PLY"},
    {".pcd", "PCD"},
    {".stl", "STL"},
    {".las .laz", "LAS"},
    {".e57", "E57"},
    {".x3p", "X3P"},
    {".npy", "NumPy"},
    {".sdf", "ISO 25178-71 SDF"},
    {".off", "OFF"},
    {".grd", "a grid of Surfer, GMT or Plot3D"},
    {".p3d .p3dfmt .p2d .p2dfmt .plot3d", "Plot3D"},
};

[[noreturn]] void refuse(const Job& job, const OtherFormat& format) {
  job.fail(fmt::format("is {}; {}", format.name, format.advice));
}

/// Formats that are text, and have no fixed start.
void refuse_by_keywords(const Job& job, std::string_view head) {
  if (io::contains(head, "ISO-10303-21;")) job.fail("is a STEP model, not a scan");
  if (head.size() > 80 && head[72] == 'S' &&
      io::is_one_of(head.substr(73, 7), {"0000001", "      1"})) {
    job.fail("is an IGES model, not a scan");
  }
  std::string joined;
  for (const std::string_view word : io::words_of(head, "\"")) joined += lower_case(word);
  if (io::contains(joined, "0section2header") || io::contains(joined, "0section2entities"))
    refuse(job, kAutoCad);
  // Tecplot's ordered zones of points are plain tables.
  for (const char* packing : {"datapacking=block", "f=block", "f=fe", "zonetype=fe"}) {
    if (io::contains(joined, "zone") && io::contains(joined, packing))
      job.fail(
          "is a Tecplot file of blocks or elements; export it as Plot3D, or as a table of points");
  }
}

}  // namespace

void refuse_by_extension(const Job& job) {
  for (const OtherFormat& format : kOtherFormats) {
    if (job.file.has_extension(format.extensions)) refuse(job, format);
  }
}

void refuse_by_signature(Job& job) {
  constexpr std::size_t kShortestTextSignature = 5;
  const bool plain_text = job.is_text() && !io::contains(job.head(), "\0"sv);
  const std::string_view head = io::trim(job.head());
  for (const OtherFormat& format : kOtherFormats) {
    // A table may start with a binary format's few letters by chance, as in a point named VK6.
    const auto starts = [&](std::string_view signature) {
      return (signature.size() >= kShortestTextSignature || !plain_text) &&
             (job.file.head().starts_with(signature) || head.starts_with(signature));
    };
    for (std::string_view rest = format.signatures; !rest.empty();) {
      const std::string_view signature = rest.substr(0, rest.find('|'));
      if (starts(signature)) refuse(job, format);
      rest.remove_prefix(std::min(signature.size() + 1, rest.size()));
    }
  }
  refuse_by_keywords(job, job.head());
  for (const auto& [signature, sentence] : kContainers) {
    if (!head.starts_with(signature) || io::contains(head, "<Product_Observational")) continue;
    refuse_by_extension(job);
    job.fail(sentence);
  }
}

void refuse_misnamed(const Job& job) {
  for (const auto& [extensions, name] : kSignedFormats) {
    if (!job.file.has_extension(extensions)) continue;
    job.fail(
        fmt::format("is named {}, but does not start as {} does; if it is in another format, "
                    "rename it",
                    job.file.extension(), name));
  }
}

}  // namespace splinecast::reading
