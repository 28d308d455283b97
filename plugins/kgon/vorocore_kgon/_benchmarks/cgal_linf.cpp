// CGAL's L-infinity segment Delaunay graph, as a peer, with its spatially sorted bulk insertion.
//   cgal_linf < rows x1 y1 x2 y2 of doubles, none crossing
// Prints the line "version seconds count", and then pairs of 32-bit ids: the segments that share an
// edge, with each end counted as part of its first segment. Reading and the pairs are not timed.
#include <CGAL/Segment_Delaunay_graph_Linf_2.h>
#include <CGAL/Segment_Delaunay_graph_Linf_filtered_traits_2.h>
#include <CGAL/Simple_cartesian.h>
#include <CGAL/version.h>

#include <cstdint>
#include <cstdio>
#include <ctime>
#include <map>

using Kernel = CGAL::Simple_cartesian<double>;
using Point = Kernel::Point_2;
using Graph = CGAL::Segment_Delaunay_graph_Linf_2<
    CGAL::Segment_Delaunay_graph_Linf_filtered_traits_without_intersections_2<Kernel>>;

int main() {
  std::vector<Point> points;
  std::vector<int32_t> owners;
  std::vector<std::pair<size_t, size_t>> segments;
  std::map<Point, size_t> places;
  auto place = [&](double x, double y) {
    auto [at, is_new] = places.insert({Point(x, y), points.size()});
    if (is_new) points.push_back(at->first), owners.push_back(segments.size());
    return at->second;
  };
  for (double row[4]; std::fread(row, sizeof row, 1, stdin) == 1;)
    segments.push_back({place(row[0], row[1]), place(row[2], row[3])});

  auto start = std::clock();
  Graph graph;
  graph.insert_segments(points, segments.begin(), segments.end());
  double seconds = double(std::clock() - start) / CLOCKS_PER_SEC;
  std::printf("CGAL %s %.9f %zu\n", CGAL_VERSION_STR, seconds, segments.size());

  for (auto edge = graph.finite_edges_begin(); edge != graph.finite_edges_end(); ++edge)
    for (int side : {1, 2}) {
      auto site = edge->first->vertex((edge->second + side) % 3)->site();
      std::fwrite(&owners[places.at(site.is_point() ? site.point() : site.source())], 4, 1, stdout);
    }
}
