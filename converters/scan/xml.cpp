#include "scan/xml.hpp"

#include <fmt/core.h>

#include "text/cells.hpp"

namespace splinecast::reading {

void parse_xml(const Job& job, std::string& text, std::string_view part,
               pugi::xml_document& document) {
  const pugi::xml_parse_result parsed = document.load_buffer_inplace(text.data(), text.size());
  if (parsed) return;
  job.fail(
      fmt::format("{} is not valid XML at byte {}: {}", part, parsed.offset, parsed.description()));
}

pugi::xml_node xml_child(pugi::xml_node parent, std::string_view name) {
  return parent.find_child([&](pugi::xml_node child) {
    const std::string_view full = child.name();
    return full.substr(full.find(':') + 1) == name;
  });
}

std::string_view xml_text(pugi::xml_node parent, std::string_view name) {
  return io::trim(xml_child(parent, name).child_value());
}

double xml_value(const Job& job, std::string_view text, std::string_view name) {
  const text::Cell cell = text::read_lone_cell(text);
  if (cell.is_text()) job.fail(fmt::format("<{}> holds {}, not a number", name, io::quote(text)));
  return cell.value;
}

double xml_number(const Job& job, pugi::xml_node parent, std::string_view name, double otherwise) {
  const double value = xml_value(job, xml_text(parent, name), name);
  return std::isnan(value) ? otherwise : value;
}

}  // namespace splinecast::reading
