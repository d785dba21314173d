#pragma once

#include <string>
#include <string_view>

// STEP and IGES are ASCII. Other characters are written as ISO 10303-21 has it: \X2\ and four hex
// digits a character, or \X4\ and eight, up to \X0\.
namespace splinecast::occt {

/// UTF-8 as the inside of a STEP string. A byte that is not UTF-8 is taken as Latin-1.
std::string step_text(std::string_view utf8);

/// The same for IGES, where quotes and backslashes stand for themselves.
std::string iges_text(std::string_view utf8);

/// Reads iges_text(), UTF-8 or Latin-1 into UTF-8.
std::string from_iges_text(std::string_view text);

/// UTF-8 as it is, with any other byte taken as Latin-1.
std::string repaired_utf8(std::string_view text);

}  // namespace splinecast::occt
