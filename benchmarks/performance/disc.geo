// The whole disc of which meshes/blister.geo is a quarter.
DefineConstant[ size = 16 ];
fine = size / 8;
blister = 80;
reach = 89;
rim = 110;

Point(1) = {0, 0, 0};
For k In {0:3}
  Point(10 + k) = {blister * Cos(k * Pi / 2), blister * Sin(k * Pi / 2), 0};
  Point(20 + k) = {rim * Cos(k * Pi / 2), rim * Sin(k * Pi / 2), 0};
EndFor
For k In {0:3}
  Circle(10 + k) = {10 + k, 1, 10 + (k + 1) % 4};
  Circle(20 + k) = {20 + k, 1, 20 + (k + 1) % 4};
EndFor
Curve Loop(1) = {10:13}; Plane Surface(1) = {1};
Curve Loop(2) = {20:23}; Plane Surface(2) = {2, 1};

Physical Surface("blister") = {1};
Physical Surface("bonded") = {2};

Field[1] = MathEval;
Field[1].F = Sprintf("%g + 0.4 * Max(0, Abs(Sqrt(x^2 + y^2) - %g) - %g)",
                     fine, (reach + blister) / 2, (reach - blister) / 2);
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
