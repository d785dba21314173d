#include <splinecast/converters/model_file.hpp>

#include <splinecast/error.hpp>

#include "io/input_file.hpp"
#include "io/strings.hpp"
#include "model/spline_file.hpp"

namespace splinecast {
namespace {

bool holds_json(const io::InputFile& file) {
  std::string storage;
  const std::string_view head = io::trim(io::decode_text(file.head(), storage));
  return file.extension() == ".json" ||
         (head.starts_with('{') && io::trim(head.substr(1)).starts_with('"'));
}

}  // namespace

bool is_model_file(const std::filesystem::path& path) {
  std::error_code error;
  if (std::filesystem::is_other(path, error)) return false;
  const io::InputFile file(path);
  return holds_json(file);
}

Model read_model(const std::filesystem::path& path, std::vector<std::string>&) {
  const io::InputFile file(path);
  std::string storage;
  const std::string_view text = io::decode_text(file.bytes(), storage);
  if (io::trim(text).empty()) throw FileError(file.name(), "is empty");
  if (holds_json(file)) return read_spline_file(text, file.name());
  throw FileError(file.name(), "is not a spline file");
}

void write_model(std::ostream& out, const Model& model, ModelFormat format) {
  if (format != ModelFormat::json) throw OptionError("splines can be written as .json only");
  write_spline_file(out, model);
}

}  // namespace splinecast
