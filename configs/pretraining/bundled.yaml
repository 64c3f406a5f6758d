# Makes the bundled weights. The rivers do not come with hydrorun: docs/pretrained.md says what they are.
#   hydrorun pretrain configs/pretraining/bundled.yaml --set 'data.path=FOLDER'
name: bundled
data:
  path: rivers
  target: flow
validation: [
  # Dry on more than a tenth of their days
  au_601004, au_704139, au_809321, au_G9070132, us_02216180, us_02310947, us_03384450, us_05592050,
  us_06344600, us_06441500,
  # Every twelfth of those that seldom run dry
  au_G8140159, us_01334500, us_01543500, us_01644000, us_02058400, us_02192000, us_02387000, us_03024000,
  us_03180500, us_03328500, us_03488000, us_04127918, us_05412500, us_05517000, us_06600500, us_06894000,
  us_07177500, us_07378000, us_09035900, us_10234500, us_11401500, us_12143600, us_13351000
]
network: {members: 3, units: 256, layers: 3}
training: {epochs: 30, lr: 0.002, weight_decay: 0.03, batch_size: 512, precision: bfloat16}
seed: 0
device: cpu
