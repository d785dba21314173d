#pragma once

#include <string>
#include <string_view>

#include <splinecast/text.hpp>

// STEP and IGES are ASCII. Other characters are written as ISO 10303-21 has it: \X2\ and four hex
// digits a character, or \X4\ and eight, up to \X0\.
namespace splinecast::occt {

/// The inside of a STEP string, for any text that to_utf8() takes.
std::string step_text(std::string_view utf8);

/// The same for IGES, where quotes and backslashes stand for themselves.
std::string iges_text(std::string_view utf8);

/// Reads iges_text(), UTF-8 or Windows-1252 into UTF-8.
std::string from_iges_text(std::string_view text);

}  // namespace splinecast::occt
