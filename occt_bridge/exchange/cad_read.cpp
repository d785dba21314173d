#include <algorithm>
#include <cerrno>
#include <fstream>
#include <string_view>
#include <system_error>
#include <utility>

#include <splinecast/occt_bridge/cad_file.hpp>
#include <splinecast/text.hpp>

#include "exchange/faults.hpp"
#include "exchange/formats.hpp"
#include "exchange/session.hpp"

namespace splinecast {
namespace {

/// Room for the comments that may stand before a STEP file's first line, or after its last.
constexpr std::streamoff kPeekBytes = 16384;

/// The first or the last bytes of a file.
std::string peek(const std::filesystem::path& path, bool last) {
  std::error_code error;
  const auto size = static_cast<std::streamoff>(std::filesystem::file_size(path, error));
  if (error) return "";
  std::ifstream in(path, std::ios::binary);
  std::string text(std::min(size, kPeekBytes), '\0');
  if (last) in.seekg(size - std::ssize(text));
  in.read(text.data(), std::ssize(text));
  return in ? text : "";
}

std::string_view after_blanks(std::string_view text) {
  return text.substr(std::min(text.size(), text.find_first_not_of(" \t\r\n")));
}

bool starts_like_step(std::string_view text) {
  if (text.starts_with("\xEF\xBB\xBF")) text.remove_prefix(3);
  for (text = after_blanks(text); text.starts_with("/*");) {
    const std::size_t end = text.find("*/");
    if (end == std::string_view::npos) return false;
    text = after_blanks(text.substr(end + 2));
  }
  return text.starts_with("ISO-10303-21");
}

/// Whether a line ends as the first of an IGES section does: its letter in column 73, and 1.
bool opens_iges_section(std::string_view line, char section) {
  if (line.size() < 74 || line[72] != section) return false;
  const std::string_view number =
      line.substr(73, std::min<std::size_t>(7, line.find_first_of("\r\n", 73) - 73));
  const std::size_t first = number.find_first_not_of(" 0");
  return first != std::string_view::npos && after_blanks(number.substr(first + 1)).empty() &&
         number[first] == '1';
}

bool is_compressed_iges(std::string_view head) { return opens_iges_section(head, 'C'); }

bool is_binary_brep(std::string_view head) {
  return after_blanks(head).starts_with("Open CASCADE Topology V");
}

/// OpenCASCADE would read some of a file that is cut short, and say nothing.
bool ends_properly(std::string_view tail, CadFormat format) {
  if (format == CadFormat::step) return tail.find("END-ISO-10303-21") != std::string_view::npos;
  if (format != CadFormat::iges) return true;
  const std::size_t letter = tail.rfind('T');
  return letter != std::string_view::npos && letter >= 72 && tail[letter - 72] == 'S' &&
         tail[letter - 64] == 'G';
}

}  // namespace

std::optional<CadFormat> cad_format_by_extension(const std::filesystem::path& path) {
  const std::string end = lower_case(path.extension().string());
  if (end == ".step" || end == ".stp") return CadFormat::step;
  if (end == ".iges" || end == ".igs") return CadFormat::iges;
  if (end == ".brep") return CadFormat::brep;
  if (end == ".stl") return CadFormat::stl;
  return std::nullopt;
}

std::optional<CadFormat> cad_format_by_content(const std::filesystem::path& path) {
  const std::string head = peek(path, false);
  if (starts_like_step(head)) return CadFormat::step;
  if (opens_iges_section(head, 'S') || opens_iges_section(head, 'G') || is_compressed_iges(head))
    return CadFormat::iges;
  const std::string_view first = after_blanks(head);
  if (first.starts_with("DBRep_DrawableShape") || first.starts_with("CASCADE Topology V") ||
      is_binary_brep(head)) {
    return CadFormat::brep;
  }
  return std::nullopt;
}

CadModel read_cad(const std::filesystem::path& path, const Progress& progress) {
  if (!std::ifstream(path)) {
    throw FileError(path.string(), "cannot open: " + std::generic_category().message(errno));
  }
  const std::optional<CadFormat> format = cad_format_by_content(path);
  if (!format) throw FileError(path.string(), "is not a STEP, IGES or BREP file");
  if (const std::string head = peek(path, false);
      is_compressed_iges(head) || is_binary_brep(head)) {
    throw FileError(path.string(),
                    std::string("is ") +
                        (is_binary_brep(head) ? "binary BREP" : "compressed IGES") +
                        ", which cannot be read: export its plain text form, or STEP");
  }
  if (!ends_properly(peek(path, true), *format)) {
    throw FileError(path.string(), "is cut short: its closing line is missing");
  }
  advance(progress, "reading", 0);
  try {
    CadModel::Data data;
    occt::guarded("be read", [&] {
      occt::Session session;
      occt::with_faults_as_exceptions([&] {
        data = format == CadFormat::step   ? occt::read_step(path, session, progress)
               : format == CadFormat::iges ? occt::read_iges(path, session, progress)
                                           : occt::read_brep(path);
      });
    });
    if (data.bodies.empty()) {
      std::string causes;
      for (const std::string& warning : data.warnings)
        causes += (causes.empty() ? ": " : "; ") + warning;
      throw DataError("holds no faces or curves" + causes);
    }
    if (data.name.empty()) data.name = to_utf8(path.stem().string());
    for (occt::Body& body : data.bodies) {
      if (body.name.empty()) body.name = data.name;
    }

    return CadModel(std::move(data));
  } catch (const DataError& error) {
    throw FileError(path.string(), error.what());
  }
}

}  // namespace splinecast
