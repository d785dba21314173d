#pragma once

#include <pugixml.hpp>
#include <string>
#include <string_view>

#include "scan/job.hpp"

namespace splinecast::reading {

/// Parses `text` in place, so it must outlive the document. `part` names it in a message.
void parse_xml(const Job& job, std::string& text, std::string_view part,
               pugi::xml_document& document);

/// The child with this name, whatever its namespace prefix.
pugi::xml_node xml_child(pugi::xml_node parent, std::string_view name);
std::string_view xml_text(pugi::xml_node parent, std::string_view name);

/// NaN for an empty text. Fails for a word, with the element's `name`.
double xml_value(const Job& job, std::string_view text, std::string_view name);
double xml_number(const Job& job, pugi::xml_node parent, std::string_view name, double otherwise);

}  // namespace splinecast::reading
