#include <splinecast/units.hpp>

#include <array>
#include <string>

#include <splinecast/text.hpp>

namespace splinecast {
namespace {

struct UnitRow {
  Unit unit;
  double millimetres;
  /// The symbol first. The names of metres may also be plural, and end in "er".
  std::array<std::string_view, 5> spellings;
};

constexpr std::array<UnitRow, 7> kUnitTable{{
    {Unit::nm, 1e-6, {"nm", "nanometre"}},
    {Unit::um, 1e-3, {"um", "micrometre", "micron", "\u00B5m", "\u03BCm"}},
    {Unit::mm, 1, {"mm", "millimetre"}},
    {Unit::cm, 10, {"cm", "centimetre"}},
    {Unit::m, 1000, {"m", "metre"}},
    {Unit::in, 25.4, {"in", "inch", "inches"}},
    {Unit::ft, 304.8, {"ft", "foot", "feet"}},
}};

}  // namespace

double millimetres(Unit unit) { return kUnitTable[static_cast<std::size_t>(unit)].millimetres; }

std::string_view symbol(Unit unit) {
  return kUnitTable[static_cast<std::size_t>(unit)].spellings[0];
}

std::optional<Unit> parse_unit(std::string_view text) {
  std::string word = lower_case(text);
  if (word.ends_with("metres") || word.ends_with("meters") || word == "microns") word.pop_back();
  if (word.ends_with("meter")) word.replace(word.size() - 2, 2, "re");
  for (const UnitRow& row : kUnitTable) {
    for (const std::string_view spelling : row.spellings) {
      if (!word.empty() && word == spelling) return row.unit;
    }
  }
  return std::nullopt;
}

}  // namespace splinecast
