#include <splinecast/option_name.hpp>

#include <gtest/gtest.h>

namespace splinecast {
namespace {

std::string in_brackets(std::string_view name, std::string_view value) {
  return "[" + std::string(name) + "|" + std::string(value) + "]";
}

TEST(OptionName, ReadsWellWithoutAFront) {
  EXPECT_NE(option_name("max_poles").find("`max_poles`"), std::string::npos);
  EXPECT_NE(option_name("as", "cloud").find("`as=cloud`"), std::string::npos);
}

TEST(OptionName, AFrontRespellsEachOption) {
  const std::string message = "give " + option_name("spacing", "2x=3") + option_name("units") + ".";
  EXPECT_EQ(respell_options(message, in_brackets), "give [spacing|2x=3][units|].");
}

TEST(OptionName, AUsersOwnTextStays) {
  const std::string file = "`solid`_`as=cloud` \xFF`";
  EXPECT_EQ(respell_options(file, in_brackets), file);
  EXPECT_EQ(respell_options(file + option_name("solid") + file, in_brackets),
            file + "[solid|]" + file);
}

}  // namespace
}  // namespace splinecast
