#include <sstream>
#include <string>

#include <gtest/gtest.h>

#include <splinecast/converters/html_report.hpp>
#include <splinecast/converters/report.hpp>

namespace splinecast {
namespace {

/// Nine points on a line, and a result that claims to have swung between them.
struct SwungReport : testing::Test {
  Scan scan;
  FitResult result;
  Report report{.scan = scan, .result = result, .tolerance = 0.5};

  SwungReport() {
    Samples line{.kind = Kind::curve, .values = Array({9}, 3)};
    for (std::size_t i = 0; i < 9; ++i) line.values.values[3 * i] = static_cast<double>(i);
    scan.patches.push_back(line);
    result.model.items.push_back({"line", {{uniform_axis(1, 2)}, {{0, 0.25}, {8, 0.25}}}});
    result.deviation = {0.25, 0.25, 9};
    result.goal_deviation = 0.25;
    result.tolerance_met = false;
    result.between = Between{7.5, "it swings"};
  }

  bool page_says(const std::string& text) const {
    std::ostringstream out;
    write_html_report(out, report);
    return out.str().find(text) != std::string::npos;
  }
  bool json_says(const std::string& text) const {
    std::ostringstream out;
    write_json_report(out, report);
    return out.str().find(text) != std::string::npos;
  }
};

TEST_F(SwungReport, FailsForItsShapeAndNotByANegativeAmount) {
  EXPECT_TRUE(page_says(">FAIL<"));
  EXPECT_TRUE(page_says("within 0.5 mm of the model, but the shape between the points is wrong."));
  EXPECT_TRUE(page_says("Between the points</dt><dd>7.5 mm"));
  EXPECT_TRUE(json_says(R"("between":7.5,"fault":"it swings")"));
}

TEST_F(SwungReport, SaysByHowMuchIfThePointsMissToo) {
  report.tolerance = 0.1;
  EXPECT_TRUE(page_says("The furthest point lies 0.15 mm beyond the tolerance."));
}

TEST_F(SwungReport, TellsANetworksGoalFromThatOfDenoisedPoints) {
  result.goal_deviation = 0.75;
  EXPECT_TRUE(page_says("The furthest denoised point lies 0.25 mm beyond the tolerance."));
  result.seam_angle = 0;
  result.between = Between{0.75};
  EXPECT_FALSE(page_says("denoised"));
  EXPECT_TRUE(page_says("but between the points the faces stray 0.25 mm beyond the tolerance."));
}

TEST_F(SwungReport, LeavesOutWhatWasNotFoundOrNotMeasured) {
  result.between = Between{0.25};
  EXPECT_TRUE(json_says(R"("between":0.25})"));
  result.between.reset();
  EXPECT_FALSE(json_says("between"));
  EXPECT_FALSE(page_says("Between the points"));
}

}  // namespace
}  // namespace splinecast
