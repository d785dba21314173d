#include "scan/formats.hpp"

#include <algorithm>

#include "scan/faces.hpp"
#include "scan/other_formats.hpp"

namespace splinecast::reading {
namespace {

/// Formats with a signature come before those that are known by their layout.
constexpr std::array kSignedReaders{read_npy, read_las, read_ply, read_pcd,       read_x3p,
                                    read_e57, read_sdf, read_off, read_binary_stl};
constexpr std::array kTextReaders{read_esri_grid, read_surfer_grid, read_grass_grid, read_text_stl,
                                  read_obj_mesh,  read_ptx,         read_text_plot3d};

/// A table comes last, and only if nothing speaks for another format: any run of numbers is one.
void read_any_format(Job& job) {
  const auto reads = [&](bool (*reader)(Job&)) { return reader(job); };
  if (std::ranges::any_of(kSignedReaders, reads)) return;
  refuse_by_signature(job);
  const bool is_text = job.is_text();
  if (is_text && io::trim(job.head()).empty() && io::trim(job.source().text).empty())
    job.source().fail(job.source().text, "the file is empty");
  if (read_binary_plot3d(job) || (is_text && std::ranges::any_of(kTextReaders, reads))) return;
  refuse_by_extension(job);
  if (read_raster(job)) return;
  refuse_misnamed(job);
  if (!is_text) {
    job.fail(
        "is not text, nor in a binary format that splinecast knows; it reads exports as X3P, SDF, "
        "E57, LAS, PLY, GeoTIFF or a table of numbers");
  }
  if (!read_wing_table(job) && !read_airfoil(job)) read_delimited(job);
}

}  // namespace

Scan read_points(const io::InputFile& file, const ReadOptions& options, const Progress& progress,
                 std::vector<std::size_t>* section_starts) {
  Job job(file, options, progress);
  read_any_format(job);
  normalise(job);
  place_vertices(job.scan);
  if (section_starts != nullptr) *section_starts = std::move(job.section_starts);
  return std::move(job.scan);
}

}  // namespace splinecast::reading
