biases:
  description: The standing turn of a camera's sight lines, as many meteors show it.
  columns:
    code: The camera
    since_utc: It holds from then until the camera's next row, UTC
    rotation_rad: JSON, the Earth-fixed rotation vector, radians
    axis: JSON, the Earth-fixed direction along which the camera must look for it to hold
    size_arcmin: Size of the bias, arcminutes
    meteors: Meteors that it was learned from
clocks:
  description: How far each camera's clock was ahead of the others', day by day.
  columns:
    code: The camera
    day: The UTC day
    offset_s: The median over that day's meteors, s
    meteors: How many those are
    only_partner: The one other camera that saw them all, if so; its clock may be the wrong one
clocks_due:
  description: The rows of clocks that are out of date.
  hidden: true
  columns:
    code: The camera
    day: The UTC day, as in 20241214
