% LTE's transmit diversity on two ports: an Alamouti block over two subcarriers.
X = [s1, s2; -s2', s1'] / sqrt(2);
