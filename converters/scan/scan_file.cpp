#include <splinecast/converters/scan_file.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <new>

#include "scan/formats.hpp"

namespace splinecast {
namespace reading {
namespace {

/// Formats with a signature come before those that are known by their layout.
constexpr std::array kBinaryReaders{read_npy, read_las,    read_ply,        read_pcd,
                                    read_x3p, read_raster, read_binary_stl, read_binary_plot3d};
constexpr std::array kTextReaders{read_esri_grid,    read_surfer_grid, read_text_stl,
                                  read_obj_vertices, read_ptx,         read_text_plot3d,
                                  read_airfoil,      read_delimited};

/// Files that people bring, and what to do with them.
constexpr std::pair<std::string_view, std::string_view> kOtherFormats[]{

    {"DBRep_DrawableShape", "is a BREP model, not a scan"},
    {"{\"", "is JSON, not a scan"},
    {"<?xml", "is XML, not a scan"},
    {"\x1F\x8B", "is compressed; unpack it with gunzip"},
    {"PK\x03\x04", "is a zip archive or a spreadsheet; unpack it, or save the sheet as CSV"},
    {"\xD0\xCF\x11\xE0", "is a spreadsheet or a document; save the sheet as CSV"},
    {"ASTM-E57", "is E57, which splinecast does not read; export it as PLY, PTX or LAS"},
    {"\xFF\xD8\xFF", "is a JPEG picture; a height map must be a PNG or a TIFF"},
    {"version https://git-lfs", "is a Git LFS pointer; fetch the file with git lfs pull"},
};

void refuse_unless_text(Job& job) {
  const std::string_view head = job.head();
  for (const auto& [signature, advice] : kOtherFormats) {
    if (io::trim(head).starts_with(signature)) job.fail(std::string(advice));
  }
  if (io::contains(head, "ISO-10303-21;")) job.fail("is a STEP model, not a scan");
  if (head.size() > 80 && head[72] == 'S' &&
      io::is_one_of(head.substr(73, 7), {"0000001", "      1"})) {
    job.fail("is an IGES model, not a scan");
  }
  const auto controls = std::ranges::count_if(
      head, [](char c) { return static_cast<unsigned char>(c) < ' ' && !io::is_space(c); });
  if (static_cast<std::size_t>(controls) > head.size() / 50 + 1 ||
      (head.empty() && job.file.size() > 4)) {
    job.fail("is not text, nor in a binary format that splinecast reads; it may be damaged");
  }
  if (io::trim(job.source().text).empty())
    job.source().fail(job.source().text, "the file is empty");
}

void check_read_options(const ReadOptions& options) {
  if (options.columns.size() == 1 || options.columns.size() > 3) {
    throw OptionError(
        fmt::format("--columns takes 2 or 3 columns, not {}", options.columns.size()));
  }
  if (options.spacing.size() > 2) throw OptionError("--spacing takes one or two lengths");
  for (const double step : options.spacing) {
    if (!(step > 0) || !std::isfinite(step)) {
      throw OptionError(fmt::format("--spacing must be above 0, not {}", step));
    }
  }
  if (options.z_scale == 0 || !std::isfinite(options.z_scale)) {
    throw OptionError(fmt::format("--z-scale must be finite and not 0, not {}", options.z_scale));
  }
}

}  // namespace

Scan read_points(const io::InputFile& file, const ReadOptions& options, const Progress& progress) {
  Job job(file, options, progress);
  const auto reads = [&](bool (*reader)(Job&)) { return reader(job); };
  if (std::ranges::none_of(kBinaryReaders, reads)) {
    refuse_unless_text(job);
    std::ranges::find_if(kTextReaders, reads);
  }
  settle(job);
  return std::move(job.scan);
}

}  // namespace reading

Scan read_scan(const std::filesystem::path& path, const ReadOptions& options,
               const Progress& progress) {
  reading::check_read_options(options);
  try {
    // The file is closed first, so that its pages do not stay in memory beside the points.
    Scan scan = [&] { return reading::read_points(io::InputFile(path), options, progress); }();
    advance(progress, "reading", 1);
    for (Samples& patch : scan.patches) {
      patch = detect(std::move(patch), options.structure);
      // A lidar's few scan lines can follow each other like one path.
      if (scan.format == "LAS" && patch.kind == Kind::curve && !options.structure.kind)
        patch.kind = Kind::cloud;
    }
    return scan;
  } catch (const DataError& error) {
    throw FileError(path.string(), error.what());
  } catch (const std::bad_alloc&) {
    throw FileError(path.string(), "there is not enough memory to read it");
  }
}

}  // namespace splinecast
