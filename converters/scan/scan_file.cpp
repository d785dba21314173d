#include <splinecast/converters/scan_file.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <new>

#include <splinecast/option_name.hpp>
#include <splinecast/scan/form.hpp>

#include "scan/job.hpp"
#include "scan/section_layouts.hpp"

namespace splinecast {
namespace reading {
namespace {

void check_read_options(const ReadOptions& options) {
  if (options.columns.size() == 1 || options.columns.size() > 3) {
    throw OptionError(fmt::format("{} takes 2 or 3 columns, not {}", option_name("columns"),
                                  options.columns.size()));
  }
  if (options.spacing.size() > 2)
    throw OptionError(option_name("spacing") + " takes one or two lengths");
  for (const double step : options.spacing) {
    if (!(step > 0) || !std::isfinite(step)) {
      throw OptionError(fmt::format("{} must be above 0, not {}", option_name("spacing"), step));
    }
  }
  if (options.z_scale == 0 || !std::isfinite(options.z_scale)) {
    throw OptionError(fmt::format("{} must be finite and not 0, not {}", option_name("z_scale"),
                                  options.z_scale));
  }
}

/// `open` makes the file.
template <class Open>
Scan read_opened(const std::string& name, const Open& open, const ReadOptions& options,
                 const Progress& progress) {
  check_read_options(options);
  try {
    DetectOptions structure = options.structure;
    // The file is closed first, so that its pages do not stay in memory beside the points.
    Scan scan = read_points(open(), options, progress, &structure.section_starts);
    const bool lidar = io::is_one_of(scan.format, {"LAS", "LAZ"});
    if (!lidar && !options.classes.empty())
      throw DataError("is no LAS or LAZ file, which " + option_name("classes") + " needs");
    advance(progress, "reading", 1);
    if (structure.form == Form::sections && scan.format == "height matrix" &&
        scan.patches[0].lattice)
      reading::take_as_offsets(scan);
    if (lidar && !structure.form) structure.form = Form::points;
    scan = detect(std::move(scan), structure, progress);
    for (Samples& patch : scan.patches) {
      // A lidar's few scan lines can follow each other like one path.
      if (lidar && patch.kind == Kind::curve && !options.structure.kind) patch.kind = Kind::cloud;
    }
    return scan;
  } catch (const DataError& error) {
    throw FileError(name, error.what());
  } catch (const std::bad_alloc&) {
    throw FileError(name, "there is not enough memory to read it");
  }
}

}  // namespace
}  // namespace reading

Scan read_scan(const std::filesystem::path& path, const ReadOptions& options,
               const Progress& progress) {
  return reading::read_opened(
      path.string(), [&] { return io::InputFile(path); }, options, progress);
}

Scan read_scan_bytes(const std::string& name, std::string_view bytes, const ReadOptions& options,
                     const Progress& progress) {
  return reading::read_opened(
      name, [&] { return io::InputFile(name, bytes); }, options, progress);
}

}  // namespace splinecast
