#include <splinecast/converters/model_file.hpp>

#include <splinecast/error.hpp>

#include "io/input_file.hpp"
#include "io/strings.hpp"
#include "model/free_form_obj.hpp"
#include "model/spline_file.hpp"

namespace splinecast {
namespace {

bool holds_json(const io::InputFile& file) {
  std::string storage;
  const std::string_view head = io::trim(io::decode_text(file.head(), storage));
  return file.extension() == ".json" ||
         (head.starts_with('{') && io::trim(head.substr(1)).starts_with('"'));
}

/// Searches the whole text only if its start is that of an OBJ file, since a scan can be huge.
bool holds_free_form_obj(const io::InputFile& file) {
  std::string storage;
  std::string_view head = io::decode_text(file.head(), storage);
  bool obj = file.extension() == ".obj";
  while (!obj && !head.empty()) obj = io::trim(io::take_line(head)).starts_with("v ");
  return obj && is_free_form_obj(io::decode_text(file.bytes(), storage));
}

}  // namespace

bool is_model_file(const std::filesystem::path& path) {
  std::error_code error;
  if (std::filesystem::is_other(path, error)) return false;
  const io::InputFile file(path);
  return holds_json(file) || holds_free_form_obj(file);
}

Model read_model(const std::filesystem::path& path, std::vector<std::string>& warnings) {
  const io::InputFile file(path);
  std::string storage;
  const std::string_view text = io::decode_text(file.bytes(), storage);
  if (io::trim(text).empty()) throw FileError(file.name(), "is empty");
  if (holds_json(file)) return read_spline_file(text, file.name());
  if (is_free_form_obj(text)) return read_free_form_obj(text, file.name(), warnings);
  throw FileError(file.name(), "holds no splines: it is neither a spline file nor free-form OBJ");
}

void write_model(std::ostream& out, const Model& model, ModelFormat format) {
  if (format == ModelFormat::obj) return write_free_form_obj(out, model);
  write_spline_file(out, model);
}

}  // namespace splinecast
