// CGAL's Euclidean segment Delaunay graph of disjoint polygons, as a peer.
//   cgal_polygons CORNERS < rows x y of doubles, so many for each polygon
// Prints the line "version seconds count", and then pairs of 32-bit ids: the polygons on the two
// sides of each edge. Reading and the pairs are not timed.
#include <CGAL/Segment_Delaunay_graph_2.h>
#include <CGAL/Segment_Delaunay_graph_filtered_traits_2.h>
#include <CGAL/Simple_cartesian.h>
#include <CGAL/version.h>

#include <cstdint>
#include <cstdio>
#include <ctime>
#include <map>

using Kernel = CGAL::Simple_cartesian<double>;
using Traits = CGAL::Segment_Delaunay_graph_filtered_traits_without_intersections_2<Kernel>;

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  const size_t count = std::stoul(argv[1]);
  std::vector<Kernel::Point_2> corners;
  std::vector<std::pair<size_t, size_t>> sides;
  std::map<Kernel::Point_2, int32_t> polygon_at;
  for (double xy[2]; std::fread(xy, sizeof xy, 1, stdin) == 1;) {
    size_t i = corners.size();
    corners.emplace_back(xy[0], xy[1]);
    sides.emplace_back(i, i - i % count + (i + 1) % count);
    polygon_at[corners.back()] = i / count;
  }

  auto start = std::clock();
  CGAL::Segment_Delaunay_graph_2<Traits> graph;
  graph.insert_segments(corners, sides.begin(), sides.end());
  double seconds = double(std::clock() - start) / CLOCKS_PER_SEC;
  std::printf("CGAL %s %.9f %zu\n", CGAL_VERSION_STR, seconds, corners.size() / count);

  auto polygon_of = [&](auto vertex) {
    auto site = vertex->site();
    return polygon_at.at(site.is_point() ? site.point() : site.source());
  };
  for (auto edge = graph.finite_edges_begin(); edge != graph.finite_edges_end(); ++edge) {
    auto [face, i] = *edge;
    int32_t pair[2] = {polygon_of(face->vertex((i + 1) % 3)), polygon_of(face->vertex((i + 2) % 3))};
    std::fwrite(pair, sizeof pair, 1, stdout);
  }
}
