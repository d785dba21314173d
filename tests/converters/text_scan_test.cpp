#include <splinecast/converters/point_file.hpp>
#include <splinecast/converters/scan_file.hpp>
#include <splinecast/option_name.hpp>

#include "converters/reading.hpp"
#include "support/mentions.hpp"

namespace splinecast::test {
namespace {

using Points = std::vector<Point>;

Scan scan_from(const std::string& content, const ReadOptions& options = {}) {
  return read_scan(Scratch().write("a.txt", content), options);
}

Points points_from(const std::string& content, ReadOptions options = {}) {
  options.structure.kind = Kind::curve;
  return valid_points(scan_from(content, options).patches.at(0));
}

std::string wide_text(std::u16string_view text, bool big_endian) {
  std::string bytes;
  for (const char16_t c : text) {
    for (const bool high : {big_endian, !big_endian})
      bytes += static_cast<char>(high ? c >> 8 : c & 255);
  }
  return bytes;
}

const Points kTwoPoints{{1.5, -2, 3000.25}, {4, 5.75, 6}};

TEST(DelimitedText, EverySpellingGivesTheSamePoints) {
  for (const std::string& text : std::vector<std::string>{
           "1.5 -2 3000.25\n4 5.75 6",
           "  +1.5\t-2.   3.00025D+03 \r\n\r\n4 .575e1 6\r\n\x1A",
           "1.5,-2,3000.25\r4,5.75,6\r",
           "1.5, -2, 3000.25,,\r\r\n,,,,\r\r\n4, 5.75, 6,,\r\r\n",
           "1,5;-2;3000,25\n4;5,75;6\n",
           "1,5 -2 3000,25\n4 5,75 6\n",
           "1,5\t−2\t3.000,25\n4\t5,75\t6\n",
           "1,5;-2;3\u00A0000,25\n4;5,75;6\n",
           "1.5;-2;3'000.25\n4;5.75;6\n",
           "1.5,-2,\"3,000.25\"\n4,5.75,6\n",
           "\"1,5\",\"-2\",\"3000,25\"\n\"4\",\"5,75\",\"6\"\n",
           "\"1.5,-2,3000.25\"\n\"4,5.75,6\"\n",
           "1.5,2-,3000.25+\n4,5.75,6\n",
           "1,5;2\u2212;3000,25\n4;5,75;6\n",
           "1.5,(2),\"3,000.25\"\n4,5.75,6\n",
           "(1) 1.5 -2 3000.25\n(2) 4 5.75 6\n",
           "1.5 -2 3000.25,\n4 5.75 6,\n",
           "1,500;-2;3 000,250\n4;5,75;6\n",
           ",0,1,2\n0,1.5,-2,3000.25\n1,4,5.75,6\n",
           "A,B,C\n1.5,-2,3000.25\n4,5.75,6\n",
           "x,y,z\n-,-,-\n1.5,-2,3000.25\n4,5.75,6\n",
           "(1.5, -2, 3000.25)\n(4, 5.75, 6)\n",
           "| x | y | z |\n|---|---|---|\n| 1.5 | -2 | 3000.25 |\n| 4 | 5.75 | 6 |\n",
           "\xEF\xBB\xBFsep=;\nx;y;z\n1.5;-2;3000.25\nx;y;z\n4;5.75;6\n",
           ("Scan 12 of 2024\nDate: 2024-01-02\n# a remark\n1.5 -2 3000.25 # first\n// more\n4 "
            "5.75 "
            "6\nEND\n"),
           "z,label,y,x\n3000.25,\"a, \"\"b\"\"\",-2,1.5\n6,\"c\nd\",5.75,4\n",
           "x,a,b,y,z\n1.5,\"c\nd\",\"e\r\nf\",-2,3000.25\n4,g,h,5.75,6\n",
           ",nx,PosX,PosY,PosZ\n0,1,1.5,-2,3000.25\n1,0,4,5.75,6\n",
           "Point;Northing;Easting;H\xF6he\n1;-2;1,5;3000,25\n2;5,75;4;6\n",
           "\"x\" \"y\" \"z\"\n\"1\" 1.5 -2 3000.25\n\"2\" 4 5.75 6\n",
           "//X Y Z R G B\n2\n1.5 -2 3000.25 1 2 3\n4 5.75 6 1 2 3\n",
           "1\n1.5 -2 3000.25 9\n1\n4 5.75 6 9\n",
           "P1 1.5 -2 3000.25 top of kerb\nP2 4 5.75 6 tree\n",
           "x,y,z,valid\n1.5,-2,3000.25,1\n9,9,9,0\n4,5.75,6,1\n",
           "1.5,-2,3000.25\n7,8,n/a\n#N/A,1,2\n7,8,\n4,5.75,6\n",
           wide_text(u"\uFEFFx\ty\tz\r\n1.5\t-2\t3000.25\r\n4\t5.75\t6\r\n", false),
           wide_text(u"1.5 -2 3000.25\n4 5.75 6\n", true)}) {
    SCOPED_TRACE(text);
    EXPECT_NO_THROW(EXPECT_EQ(points_from(text), kTwoPoints));
    EXPECT_NO_THROW(
        EXPECT_EQ(scan_from(text, {{Kind::curve}}).warnings, std::vector<std::string>{}));
  }
}

TEST(DelimitedText, ATypoIsAnErrorWithItsLine) {
  for (const auto& bad : std::vector<std::array<std::string, 2>>{
           {"", "line 1: the file is empty"},
           {"x,y,z\n", "line 1: no rows of numbers"},
           {"1 2 3\n4 5\n7 8 9\n", "line 2: has 2 values, but the other rows have 3"},
           {"1 2 3\r\n\r\n4 5 6 7\r\n7 8 9\r\n", "line 3: has 4 values"},
           {"1 2\n4 5 6\n7 8 9\n", "line 1: has 2 values"},
           {"1 2 3\n4 5 6\n7 8", "line 3: has 2 values"},
           {"1 2.O 3\n4 5 6\n7 8 9\n", "line 1: \"2.O\" in column 2"},
           {"1 2 abc\n4 5 6\n7 8 9\n", "line 1: \"abc\" in column 3"},
           {"x y z\nl 2 3\n4 5 6\n7 8 9\n", "line 2: \"l\""},
           {"1 2 3\n4 5 6\n7 8 9x\n", "line 3: \"9x\""},
           {"1 2 3\n4 5 6\n7 8 oops\n", "line 3: \"oops\""},
           {"1 2 3\n4 5 6\nl.5 8 9\n", "line 3: \"l.5\""},
           {"title\n1 2 3\nsome words here\n4 5 6\n7 8 9\n", "line 3: \"some\""},
           {"1.5 2 3\n4.5 5,5 6\n7.5 8 9\n", "line 2: \"5,5\""},
           {"1.5,2,3\n4,5,5,6\n7.5,8,9\n", "line 2: has 4 values"},
           {"1 2 3\n4 1.2.3 6\n7 1e999 9\n", "line 2"},
           {"x,y,z\n1 mm,2,3\n4 mm,5,6\n", "line 2: \"1 mm\""},
           {"1.5 -2 3\n4 (5.5) 6\n7 8 9\n", "line 2: \"(5.5)\" in column 2 is in brackets"},
           {"1,2.5*,3,4\n2,3.5*,1,4\n", "line 1: \"2.5*\" in column 2"},
           {"1 2 $3.5\n4 5 $6.5\n", "line 1: \"$3.5\" in column 3"},
           {"1,2,3,4,5.5?\n2,3,4,5,6.5?\n", "line 1: \"5.5?\" in column 5"},
           {"mesh\n0 0 0\n1 0 0\n0 1 0\nfaces\n3 0 1 2\n3 0 2 1\n3 1 2 0\n3 2 1 0\n",
            "line 2: these rows"},
           {"FOIL\n1 0\n.5 .1\n0 0\n.5 -.1\n.98 -.01\n1\n", "line 7: has 1 value"},
           {"FOIL\n1 0\n.5 .1\n0 0\n.5 -.1\n.98 -.01\n1 O.0\n", "line 7: \"O.0\""},
           {"N 0 0 0\nN 1 0 0\nN 0 1 0\nE 1 2 3 1\nE 1 3 2 1\nE 2 3 1 1\nE 3 2 1 1\n",
            "line 1: these"},
           {"45°10',6°20',3.5,1\n45°11',6°21',4.5,2\n", "line 1: \"45°10'\""},
           {"FOIL\n1 0\n0 0\n1 -.1\n999. 999.\n1 0\n.8 0\n1 -.1\n", "several airfoils"},
           {"3\n1.5 2 3\n4 5 6\n", "line 1: promises 3 points, but the file holds 2"},
           {"FOIL\n3. 3.\n0 0\n.5 .1\n1 0\n0 0\n.5 -.1\n", "line 2: promises 3 + 3 points"},
           {"FOIL\n1 0\n.5 .1\n0 O\n.5 -.1\n.7 -.1\n1 0\n", "line 4: \"O\""},
           {"1\n2\n3\n4\n", option_name("spacing")},
           {"1 2 nan\n4 5 nan\n", "no valid points"},
           {"1 2 3\n" + std::string(17 << 20, '7'), "line 2: is longer than the limit"}}) {
    EXPECT_TRUE(refuses([&] { scan_from(bad[0]); }, bad[1])) << bad[0].substr(0, 80);
  }
  EXPECT_TRUE(refuses([] { read_scan("absent.xyz"); }, "absent.xyz: cannot be read: no such file"));
}

TEST(DelimitedText, ALongFileKeepsItsOrderAndItsLineNumbers) {
  std::string text;
  Points expected;
  for (int i = 0; i < 60000; ++i) {
    text +=
        i % 1000 == 0 ? "# remark\r\n" : std::to_string(i) + " 0.25 " + std::to_string(-i) + "\r\n";
    if (i % 1000 != 0) expected.push_back({1.0 * i, 0.25, -1.0 * i});
  }
  EXPECT_TRUE(points_from(text) == expected);
  text.replace(text.find("\n55555 "), 2, "\nS");
  EXPECT_TRUE(refuses([&] { scan_from(text); }, "line 55556: \"S5555\""));
}

TEST(DelimitedText, WhatIsSkippedOrGuessedIsSaid) {
  const std::string rows = "1.5 -2 3000.25\n4 5.75 6\n";
  for (const auto& doubt : std::vector<std::array<std::string, 2>>{
           {rows + "Mean 1 2\n", "the text from line 3 on was skipped"},
           {rows + "by hand\n14/03/2011\n7\n", "the text from line 3 on was skipped"},
           {"a 1.5 -2 3000.25\nb 4 5.75 6\nTotal 5.5 3.75 3006.25\n", "from line 3 on"},
           {"0.25\nsettings\n" + rows, "the numbers in line 1"},
           {"Size 48 32\n" + rows, "line 1 was taken as a heading"},
           {"Origin\n0 0 1\nx y z\n" + rows, "from line 2 up to line 3"}}) {
    EXPECT_EQ(points_from(doubt[0]), kTwoPoints);
    EXPECT_TRUE(mentions(scan_from(doubt[0], {{Kind::curve}}).warnings, doubt[1])) << doubt[1];
  }
  EXPECT_TRUE(mentions(scan_from("1,500;2,250\n3,125;4,750\n").warnings, "thousands"));
}

TEST(DelimitedText, EveryLineAndColumnIsAccountedFor) {
  const Scan scan = scan_from("Site 4\nx,y,z,note\n1.5,-2,3000.25,a\n# moved\n4,5.75,6,b\n# end\n",
                              {{Kind::curve}});
  for (const char* words : {"text above line 3", "2 lines of comments", "Columns 1, 2 and 3 of 4"})
    EXPECT_TRUE(mentions(scan.notes, words)) << words;
}

TEST(DelimitedText, RowsCalledXYAndZHoldAPointAColumn) {
  const Points points = points_from("x,1,2,3,4,5\ny,6,5,9,8,7\nz,0,1,0,2,3\n");
  EXPECT_EQ(points.size(), 5U);
  EXPECT_EQ(points.at(3), (Point{4, 8, 2}));
}

TEST(DelimitedText, ColumnsCanBeChosen) {
  const std::string text = "a,Width (mm),c,d\n9,3000.25,1.5,-2\n9,6,4,5.75\n";
  EXPECT_EQ(points_from(text, {.columns = {"3", "D", "width"}}), kTwoPoints);
  EXPECT_TRUE(refuses([&] { scan_from(text, {.columns = {"a", "e"}}); }, "the columns are 1 to 4"));
  EXPECT_THROW(scan_from(text, {.columns = {"a"}}), OptionError);
  EXPECT_EQ(points_from("1 9.5 2 3\n2 8.5 4 1\n3 7.5 6 2\n4 9 8 7\n")[0], (Point{9.5, 2, 3}));
}

TEST(DelimitedText, UnitsComeFromTheHeading) {
  for (const char* heading :
       {"x (µm),y (µm),z (µm)", "x_um,y_um,z_um", "X;Y;Z\n[\xB5m],[\xB5m],[\xB5m]",
        "x in \x83\xCAm,y,z", "# Units: microns"}) {
    EXPECT_EQ(scan_from(heading + std::string("\n1,2,3\n4,5,7\n"), {{Kind::curve}}).units, Unit::um)
        << heading;
  }
  const std::string mixed = "X [mm] Y [mm] Z [um]\n1 2 3\n4 5 7\n";
  EXPECT_EQ(points_from(mixed)[0], (Point{1000, 2000, 3}));
  EXPECT_EQ(points_from(mixed, {.units = Unit::mm})[0], (Point{1, 2, 0.003}));
  EXPECT_EQ(points_from("x (m),y (m),z (m)\n1,2,3\n4,5,7\n", {.units = Unit::in})[0],
            (Point{1, 2, 3}));
  EXPECT_EQ(points_from("Distance (mm),Height (nm)\n1,2\n4,5\n", {.z_scale = 2})[0],
            (Point{1e6, 4, 0}));
  // On the equator, a degree is 111,319.5 m east and 110,574.3 m north.
  const Point far = points_from("lat,lon,alt\n-0.5,30,7\n0.5,31,8\n")[1];
  EXPECT_LT(distance(far, {111319.5, 110574.3, 8}), 0.1);
}

TEST(DelimitedText, SurveyCoordinatesLoseNoDigits) {
  const Points points{{512345.678901234, 5412345.678901234, 0.1 + 0.2}, {1e-300, -1.0 / 3, 7}};
  for (const PointFormat format : {PointFormat::xyz, PointFormat::csv, PointFormat::npy}) {
    std::ostringstream out;
    write_points(out, make_samples(Kind::list, points).values, format);
    EXPECT_EQ(points_from(out.str()), points);
  }
}

TEST(HeightMatrix, HasXAlongItsColumns) {
  const Array heights = [] {
    Array array({2, 4}, 1);
    array.values = {1, 2, 3, 4, 5, -7, 7, 8};
    return array;
  }();
  for (const PointFormat format : {PointFormat::xyz, PointFormat::csv, PointFormat::npy}) {
    std::ostringstream out;
    write_points(out, heights, format);
    const Samples grid =
        scan_from(out.str(), {.spacing = {0.5, 3}, .z_scale = 2, .nodata = -7}).patches[0];
    EXPECT_EQ(grid.values.shape, heights.shape);
    EXPECT_EQ(grid.point(6), (Point{1, 3, 14}));
    EXPECT_EQ(count_valid(grid), 7U);
  }
}

TEST(HeightMatrix, KeepsItsEmptyCellsAndRows) {
  const Samples grid = scan_from("1,2,3,4,5\n,2,3,4,\n,,,,\n1,2,,4,9\n").patches[0];
  EXPECT_EQ(grid.values.shape, (std::vector<std::size_t>{4, 5}));
  EXPECT_EQ(count_valid(grid), 12U);
  EXPECT_EQ(grid.point(19), (Point{4, 3, 9}));
}

TEST(HeightMatrix, TakesItsSizeFromAGwyddionHeading) {
  for (const char* heading :
       {"# Channel: Z\n# Width: 8.0 µm\n# Height: 3.0 µm\n# Value units: nm\n",
        "# Kanal: Z\n# Breite: 8,0 \xB5m\n# H\xF6he: 3,0 \xB5m\n# Einheit: nm\n"}) {
    const Scan scan = scan_from(heading + std::string("1\t2\t3\t4\n5\t6\t7\t8\n"));
    EXPECT_EQ(scan.units, Unit::nm);
    EXPECT_LT(distance(scan.patches[0].point(7), {6000, 1500, 8}), 1e-9);
  }
}

TEST(HeightMatrix, TakesItsPlacesFromLabels) {
  for (const char* top : {"y\\x,10,20,40", ",10,20,40", "0,10,20,40"}) {
    const Samples grid =
        scan_from(top + std::string("\n70,1,2,1\n50,2,1,2\n30,1,2,3\n")).patches[0];
    EXPECT_EQ(grid.point(8), (Point{40, 30, 3})) << top;
  }
  // A slope's first row and column rise too, but they are heights.
  EXPECT_EQ(scan_from("0 1 2 3\n1 2 3 4\n2 3 4 5\n3 4 5 6\n").patches[0].size(), 16U);
}

TEST(HeightMatrix, KeepsColumnsWithSignsOfAnyKind) {
  for (const char* text :
       {"1,2,3.5-,4.5-,5.5-\n1,2,3,4.5-,7.5-\n", "1 2 (3.5) (4.5) (5.5)\n1 2 3 (4.5) (7.5)\n"}) {
    const Samples grid = scan_from(text).patches[0];
    EXPECT_EQ(grid.size(), 10U) << text;
    EXPECT_EQ(grid.point(grid.size() - 1), (Point{4, 1, -7.5})) << text;
  }
}

TEST(HeightMatrix, LabelsAreNeverHeights) {
  const auto labelled = [](const std::string& top, const std::array<std::string, 4>& side) {
    std::string text = top;
    for (std::size_t i = 0; i < 4; ++i)
      text += side[i] + "0.1,0.2,0.25,0." + std::to_string(i + 3) + "\n";
    return scan_from(text);
  };
  const std::array<std::string, 4> stations{"0,", "5,", "10,", "15,"}, none{};
  for (const auto& [scan, last] : std::vector<std::pair<Scan, Point>>{
           {labelled("Station,WL 0,WL 0.1,WL 0.2,WL 0.4\n", stations), {0.4, 15, 0.6}},
           {labelled("Station,Base,Chine,Knuckle,Sheer\n", stations), {3, 15, 0.6}},
           {labelled(",a,b,c,d\n", {"0,", "1,", "2,", "3,"}), {3, 3, 0.6}},
           {labelled(",10,20,30,50\n", {"A,", "B,", "C,", "D,"}), {50, 3, 0.6}},
           {labelled("y,10,20,30,50\n", {"St 2,", "St 4,", "St 6,", "St 9,"}), {50, 9, 0.6}},
           {labelled("y/x,0 mm,2 mm,4 mm,6 mm\n", {"0 mm,", "3 mm,", "6 mm,", "9 mm,"}),
            {6, 9, 0.6}},
           {labelled("", stations), {3, 15, 0.6}},
           {labelled("10,20,30,40\n", none), {40, 3, 0.6}},
           {labelled("V1,V2,V3,V4\n", none), {3, 3, 0.6}}}) {
    SCOPED_TRACE(testing::PrintToString(scan.notes) + testing::PrintToString(scan.warnings));
    EXPECT_EQ(scan.patches[0].values.shape, (std::vector<std::size_t>{4, 4}));
    EXPECT_EQ(scan.patches[0].point(scan.patches[0].size() - 1), last);
  }
}

TEST(HeightMatrix, MayBeTallUnderItsLabels) {
  for (const char* top :
       {",0,1,2,3,4", "y/x,0,1,2,3,4", ",V1,V2,V3,V4,V5", ",A,B,C,D,E", "1,2,3,4,5"}) {
    std::string text = top;
    for (int i = 0; i < 60; ++i) {
      text += top[0] == '1' ? "\n" : "\n" + std::to_string(i) + ",";
      for (int j = 0; j < 5; ++j)
        text += std::to_string(std::sin(0.1 * i + 0.2 * j)) + (j < 4 ? "," : "");
    }
    EXPECT_EQ(scan_from(text).patches[0].values.shape, (std::vector<std::size_t>{60, 5})) << top;
  }
}

TEST(HeightMatrix, ShowsAScaleThatItDoesNotApply) {
  EXPECT_TRUE(mentions(scan_from("Pixel size: 0.5 um\n1 2 3 4 5\n2 3 4 5 7\n").warnings,
                       "line 1 may give"));
}

TEST(HeightMatrix, IsToldFromPointsWithExtraColumns) {
  std::string smooth, coloured, noise;
  for (int i = 0; i < 60; ++i) {
    for (int j = 0; j < 6; ++j) {
      const char* end = j == 5 ? "\n" : " ";
      smooth += std::to_string(std::sin(0.1 * i + 0.2 * j)) + end;
      coloured += std::to_string(j < 3 ? std::sin(0.05 * i * (j + 1)) : i * 37 % 256) + end;
      noise += std::to_string(std::sin(1e3 * i * i + 77.0 * i * j * j)) + end;
    }
  }
  EXPECT_EQ(scan_from(smooth).patches[0].size(), 360U);
  EXPECT_EQ(scan_from(coloured).patches[0].size(), 60U);
  EXPECT_TRUE(refuses([&] { scan_from(noise); }, option_name("columns", "1,2,3") + " for points"));
  EXPECT_EQ(scan_from(noise, {.spacing = {1}}).patches[0].size(), 360U);
}

TEST(HeightMatrix, OneColumnIsAProfileOrAGrid) {
  const std::string column = "height\n5\n6\n7\n9\n";
  EXPECT_EQ(scan_from(column, {.spacing = {0.5}}).patches[0].point(3), (Point{1.5, 9, 0}));
  EXPECT_EQ(scan_from(column, {.structure = {.shape = {2, 2}}}).patches[0].point(2),
            (Point{0, 1, 7}));
}

TEST(Airfoil, BothLayoutsRunFromTailToTail) {
  const Points upper{{1, 0.01, 0}, {0.5, 0.1, 0}, {0, 0, 0}}, lower{{0.5, -0.05, 0}, {1, -0.01, 0}};
  Points outline = upper;
  outline.insert(outline.end(), lower.begin(), lower.end());
  for (const char* text :
       {"WEDGE 12\n1 .01\n.5 .1\n0 0\n.5 -.05\n1 -.01\n",
        "WEDGE 12,\n1 .01,\n.5 .1,\n0 0,\n.5 -.05,\n1 -.01,\n",
        "WEDGE 12\n1 .01\n.5 .1\n0 0\n.5 (.05)\n1 (.01)\n",
        "WEDGE 12\n1 .01\n.5 .1\n0 0 nose\nlower side\n.5 -.05\n1 -.01\n",
        ("WEDGE 12\n1 .01\n.5 .1\n0 0\n.5 -.05\n1 -.01\n\n14/03/2011\n12 % thick at 0.3\n0.12 "
         "0.3\n1998\n"),
        "WEDGE 12\nnotes\n-2 3 -2 3\n1 ......\n1 (.01)\n.5 .1\n0 0\n.5 -.05\n1 (-.01)\n"}) {
    const Samples curve = scan_from(text).patches[0];
    EXPECT_EQ(curve.kind, Kind::curve);
    EXPECT_EQ(curve.name, "WEDGE 12");
    EXPECT_EQ(valid_points(curve), outline);
  }
  outline.insert(outline.begin() + 2, Point{});
  EXPECT_EQ(points_from("WEDGE\n3. 3.\n\n0 0\n.5 .1\n1 .01\n\n0 0\n.5 -.05\n1 -.01\n"), outline);
}

TEST(ScanFile, ReadingCanBeCancelled) {
  const Scratch scratch;
  EXPECT_THROW(read_scan(scratch.write("a", "1 2\n3 4\n"), {}, [](auto, auto) { return false; }),
               Cancelled);
}

}  // namespace
}  // namespace splinecast::test
