#pragma once

#include <optional>
#include <string_view>

namespace splinecast {

enum class Unit { nm, um, mm, cm, m, in, ft };

/// The unit's length in millimetres.
double millimetres(Unit unit);

/// "nm", "um", "mm", "cm", "m", "in" or "ft".
std::string_view symbol(Unit unit);

/// Reads a symbol or a name ("µm", "Micrometers", "inch"), in any letter case.
std::optional<Unit> parse_unit(std::string_view text);

}  // namespace splinecast
