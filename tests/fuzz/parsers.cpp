// A libFuzzer target a parser, picked by --target=NAME. Any input may be refused with an Error;
// another exception, a crash or a sanitizer's report is a finding.
#include <zlib.h>

#include <cstdint>
#include <cstdlib>
#include <functional>
#include <iostream>
#include <map>
#include <sstream>

#include "exchange/text.hpp"
#include "model/free_form_obj.hpp"
#include "model/spline_file.hpp"
#include "scan/crs.hpp"
#include "scan/formats.hpp"

namespace splinecast {
namespace {

using Target = std::function<void(std::string_view)>;
using Reader = bool (*)(reading::Job&);

Target scan_target(const char* file_name, const std::vector<Reader>& readers) {
  return [=](std::string_view bytes) {
    const io::InputFile file(file_name, bytes);
    // The length picks the options, so that the seeds stay plain files.
    ReadOptions options;
    if (bytes.size() % 8 == 1) options.spacing = {2};
    if (bytes.size() % 8 == 2) options.columns = {"2", "1", "3"};
    if (bytes.size() % 8 == 3) options.structure.shape = {5, 6};
    const Progress progress;
    reading::Job job(file, options, progress);
    if (std::ranges::none_of(readers, [&](Reader reader) { return reader(job); })) return;
    reading::settle(job);
    for (const Samples& patch : job.scan.patches) validate(patch);
  };
}

/// An archive with main.xml up to the first zero byte, and the rest as the binary files. A mutated
/// archive would never get past its checksums.
std::string x3p_archive_of(std::string_view bytes) {
  const auto little = [](std::size_t value, int size) {
    std::string result;
    for (int k = 0; k < size; ++k) result += static_cast<char>(value >> (8 * k));
    return result;
  };
  const std::string_view xml = bytes.substr(0, bytes.find('\0'));
  const std::string_view data = bytes.substr(std::min(xml.size() + 1, bytes.size()));
  std::string entries, directory;
  for (const std::string name : {"main.xml", "data.bin", "valid.bin"}) {
    const std::string_view content = name == "main.xml" ? xml : data;
    const uLong sum = crc32_z(0, reinterpret_cast<const Bytef*>(content.data()), content.size());
    const std::string fields = little(10, 2) + little(0, 8) + little(sum, 4) +
                               little(content.size(), 4) + little(content.size(), 4) +
                               little(name.size(), 4);
    directory.append("PK\1\2").append(little(10, 2)).append(fields).append(10, '\0');
    directory.append(little(entries.size(), 4)).append(name);
    entries.append("PK\3\4").append(fields).append(name).append(content);
  }
  return entries + directory + "PK\5\6" + little(0, 4) + little(3, 2) + little(3, 2) +
         little(directory.size(), 4) + little(entries.size(), 4) + little(0, 2);
}

void fuzz_x3p(std::string_view bytes) {
  scan_target("a.x3p", {reading::read_x3p})(x3p_archive_of(bytes));
}

void fuzz_coordinate_system(std::string_view bytes) {
  const io::InputFile file("a.prj", bytes);
  const ReadOptions options;
  const Progress progress;
  reading::Job job(file, options, progress);
  reading::take_coordinate_system(job, bytes);
}

/// Whatever a parser accepts must come through a spline file unchanged.
void expect_round_trip(const Model& model) {
  try {
    std::ostringstream out;
    write_spline_file(out, model);
    const Model again = read_spline_file(out.str(), "again.json");
    if (!std::ranges::equal(model.items, again.items, {}, &Item::spline, &Item::spline))
      std::abort();
  } catch (const Error& error) {
    throw std::logic_error(error.what());
  }
}

void fuzz_spline_file(std::string_view bytes) {
  expect_round_trip(read_spline_file(bytes, "a.json"));
}

void fuzz_free_form_obj(std::string_view bytes) {
  std::vector<std::string> warnings;
  if (is_free_form_obj(bytes)) expect_round_trip(read_free_form_obj(bytes, "a.obj", warnings));
}

/// Whatever bytes a name has, it becomes UTF-8 that IGES's escapes carry whole.
void fuzz_name(std::string_view bytes) {
  const std::string name = occt::from_iges_text(bytes);
  if (to_utf8(name) != name || occt::from_iges_text(occt::iges_text(name)) != name) {
    throw std::logic_error("a name changed on its way through IGES");
  }
}

std::map<std::string, Target> all_targets() {
  using namespace reading;
  return {{"airfoil", scan_target("a.dat", {read_airfoil})},
          {"crs", fuzz_coordinate_system},
          {"delimited", scan_target("a.txt", {read_delimited})},
          {"free_form", fuzz_free_form_obj},
          {"grid", scan_target("a.asc", {read_esri_grid, read_surfer_grid})},
          {"json", fuzz_spline_file},
          {"las", scan_target("a.las", {read_las})},
          {"mesh", scan_target("a.stl", {read_binary_stl, read_text_stl, read_obj_vertices})},
          {"name", fuzz_name},
          {"npy", scan_target("a.npy", {read_npy})},
          {"pcd", scan_target("a.pcd", {read_pcd})},
          {"plot3d", scan_target("a.p3d", {read_binary_plot3d, read_text_plot3d})},
          {"ply", scan_target("a.ply", {read_ply})},
          {"ptx", scan_target("a.ptx", {read_ptx})},
          {"x3p", fuzz_x3p}};
}

Target chosen_target;

}  // namespace
}  // namespace splinecast

extern "C" int LLVMFuzzerInitialize(int* argc, char*** argv) {
  for (const auto& [name, target] : splinecast::all_targets()) {
    if (std::count(*argv, *argv + *argc, "--target=" + name) > 0)
      splinecast::chosen_target = target;
  }
  if (splinecast::chosen_target) return 0;
  std::cerr << "name a parser with --target=NAME\n";
  std::exit(2);
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    splinecast::chosen_target({reinterpret_cast<const char*>(data), size});
  } catch (const splinecast::Error&) {
    return 0;
  }
  return 0;
}
